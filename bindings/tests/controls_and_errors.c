#include <assert.h>
#include <math.h>
#include <string.h>

#include "fustft.h"

enum { FRAMES = 8000 };

static int says(const char *words) { return strstr(fustft_last_error(), words) != NULL; }

static void bad_arguments_name_their_cause(void) {
  const char *no_value[] = {"dehum.enabled", NULL};
  char long_name[4001] = "";
  assert(strcmp(fustft_last_error(), "") == 0);
  assert(!fustft_create(NULL, NULL, 48000, 1) && says("preset is a null pointer"));
  assert(!fustft_create("vioce", NULL, 48000, 1) && says("no preset \"vioce\": use voice"));
  assert(!fustft_create("\xff", NULL, 48000, 1) && says("UTF-8"));
  assert(!fustft_create("[gate]\nratio = 0", NULL, 48000, 1) && says("gate.ratio"));
  assert(!fustft_create("voice", no_value, 48000, 1) && says("id=value"));
  assert(!fustft_create("voice", NULL, NAN, 1) && says("sample rate"));
  assert(!fustft_create("voice", NULL, 48000, (size_t)-1) && says("channels"));
  /* A message that is too long ends between characters. */
  while (strlen(long_name) < 4000) strcat(long_name, "\xc3\xa9");
  assert(!fustft_create(long_name, NULL, 48000, 1) && strrchr(fustft_last_error(), '\0')[-1] == '\xa9');

  assert(fustft_process(NULL, NULL, 1) == -1 && says("engine is a null pointer"));
  assert(fustft_reset(NULL) == -1 && fustft_latency_samples(NULL) == 0 && fustft_voice_activity(NULL) == -1);
  fustft_destroy(NULL);
}

static void an_impulse_arrives_after_the_latency_at_the_gain_that_was_set(void) {
  static float left[FRAMES], right[FRAMES];
  float *channels[] = {left, right}, *with_null[] = {left, NULL};
  FustftEngine *engine = fustft_create("flat", NULL, 44100, 2);
  size_t latency = fustft_latency_samples(engine);
  assert(fustft_process(engine, with_null, 1) == -1 && fustft_process(engine, with_null, 0) == 0);
  assert(fustft_process_interleaved(engine, left, (size_t)-1) == -1 && says("frames"));

  left[0] = 1;
  assert(fustft_process(engine, channels, 1) == 0 && fustft_reset(engine) == 0);
  assert(fustft_set(engine, "output.gain_db", -20) == 0);
  right[0] = 1;
  assert(fustft_process(engine, channels, FRAMES) == 0);
  assert(fabsf(right[latency] - 0.1f) < 1e-4f && fabsf(left[latency - 1]) < 1e-4f);
  fustft_destroy(engine);
}

static void a_control_that_would_change_the_latency_is_refused(void) {
  const char *level[] = {"level.enabled=on", NULL};
  FustftEngine *without = fustft_create("voice", NULL, 48000, 1), *with = fustft_create("voice", level, 48000, 1);
  assert(fustft_set(without, "level.enabled", 1) == -1 && says("latency"));
  assert(fustft_get(without, "level.enabled") == 0);
  assert(fustft_set(with, "level.enabled", 0) == 0 && fustft_set_text(with, "level.enabled", "on") == 0);

  assert(fustft_set(with, "denoise.reduction_db", NAN) == -1 && says("0 to 60 dB"));
  assert(fustft_set_text(with, "tame.low_hz", "3 kHz") == 0 && fustft_get(with, "tame.low_hz") == 3000);
  assert(isnan(fustft_get(with, "nothing")) && says("unknown setting"));
  fustft_destroy(with);
  fustft_destroy(without);
}

int main(void) {
  bad_arguments_name_their_cause();
  an_impulse_arrives_after_the_latency_at_the_gain_that_was_set();
  a_control_that_would_change_the_latency_is_refused();
  assert(strchr(fustft_version(), '.'));
  return 0;
}
