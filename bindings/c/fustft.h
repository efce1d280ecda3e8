/* The fustft engine. Made by scripts/c-header from src/interface.rs. MIT OR Apache-2.0. */

#ifndef FUSTFT_H
#define FUSTFT_H

#include <stddef.h>

/*
 An engine. One thread at a time may use it, and engines share nothing.

 Text is UTF-8 and ends in a zero. A null pointer is an error, and any other must be valid for the length that
 its function states. A function that returns an int gives 0, or -1 with a message for fustft_last_error.

 Only fustft_create, fustft_set_text, fustft_destroy and calls that fail may allocate or free memory.
 Nothing locks or waits.
 */
typedef struct FustftEngine FustftEngine;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/*
 Makes an engine for 1 to 64 channels at 8000 to 384000 Hz, or returns NULL.

 `preset` is the name of a built-in preset, such as "voice", or the text of a preset file.
 `settings` is NULL, or an array that ends in NULL of texts such as "dereverb.reduction_db=12". They override
 the preset, and an effect that they name comes on.
 */
struct FustftEngine *fustft_create(const char *preset,
                                   const char *const *settings,
                                   double sample_rate_hz,
                                   size_t channels);

/*
 Frees an engine. NULL is ignored.
 */
void fustft_destroy(struct FustftEngine *engine);

/*
 Replaces `frames` samples of each channel with the output, which lags by the latency. Blocks may have any length.

 `channels` holds a pointer for each of the engine's channels, and their samples must not overlap.
 */
int fustft_process(struct FustftEngine *engine, float *const *channels, size_t frames);

/*
 Like fustft_process, for `frames` frames that each hold one sample of every channel.
 */
int fustft_process_interleaved(struct FustftEngine *engine, float *samples, size_t frames);

/*
 Sets one control without a click: a quantity, 0 or 1 for a switch, or the index of a choice.

 The latency is fixed, so an effect that adds to it can be switched only if it was on in fustft_create.
 */
int fustft_set(struct FustftEngine *engine, const char *id, float value);

/*
 Like fustft_set, for a value as a user would type it, such as "on", "neural" or "3 kHz".
 */
int fustft_set_text(struct FustftEngine *engine, const char *id, const char *value);

/*
 A control's value as fustft_set takes it, or NaN after an error.
 */
float fustft_get(const struct FustftEngine *engine, const char *id);

/*
 The exact delay from input to output, which never changes. 0 for NULL.
 */
size_t fustft_latency_samples(const struct FustftEngine *engine);

/*
 The probability that someone is speaking or singing. -1 at the start, and without the neural network.
 */
float fustft_voice_activity(const struct FustftEngine *engine);

/*
 Forgets all audio. The controls keep their values.
 */
int fustft_reset(struct FustftEngine *engine);

/*
 Why the last call that failed on this thread did so, or "". It is valid until the thread ends, and the next
 failure overwrites it.
 */
const char *fustft_last_error(void);

/*
 The library's version, such as "1.2.3".
 */
const char *fustft_version(void);

#ifdef __cplusplus
} // extern "C"
#endif // __cplusplus

#endif /* FUSTFT_H */
