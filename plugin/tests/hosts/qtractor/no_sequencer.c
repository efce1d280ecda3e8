/* Preloaded, this lets Qtractor start where there is no ALSA sequencer device. */

#include <string.h>

#define RETURNS(value, name) int snd_seq_##name(void) { return value; }

/* Qtractor does without the second connection, to "hw". */
int snd_seq_open(void **handle, const char *name) {
    static int sequencer;
    *handle = strcmp(name, "default") ? NULL : &sequencer;
    return *handle ? 0 : -1;
}

RETURNS(-1, get_any_client_info) RETURNS(-1, get_any_port_info) RETURNS(-1, query_next_client)
RETURNS(-1, query_next_port) RETURNS(-1, query_port_subscribers) RETURNS(-1, event_input)
RETURNS(0, alloc_queue) RETURNS(0, client_id) RETURNS(0, close) RETURNS(0, control_queue)
RETURNS(0, create_simple_port) RETURNS(0, delete_simple_port) RETURNS(0, drain_output) RETURNS(0, drop_input)
RETURNS(0, drop_output) RETURNS(0, event_input_pending) RETURNS(0, event_output) RETURNS(0, event_output_direct)
RETURNS(0, free_queue) RETURNS(0, get_port_info) RETURNS(0, get_queue_status) RETURNS(0, get_queue_tempo)
RETURNS(0, poll_descriptors) RETURNS(0, poll_descriptors_count) RETURNS(0, remove_events)
RETURNS(0, set_client_name) RETURNS(0, set_port_info) RETURNS(0, set_queue_tempo) RETURNS(0, set_queue_timer)
RETURNS(0, subscribe_port) RETURNS(0, unsubscribe_port)
