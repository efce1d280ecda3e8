/* Cleans raw mono floats at 48 kHz from standard input to standard output, and removes the latency.
 *
 *     cc example.c -L../../target/release -Wl,-rpath,"$PWD/../../target/release" -lfustft_c -o clean
 *     sox in.wav -t f32 -r 48k -c 1 - | ./clean voice dehum.enabled=on | sox -t f32 -r 48k -c 1 - out.wav
 */

#include <stdio.h>
#include <string.h>

#include "fustft.h"

enum { BLOCK_FRAMES = 480 };

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

int main(int argc, char **argv) {
  if (argc < 2) {
    fprintf(stderr, "usage: %s PRESET [ID=VALUE]...\n", argv[0]);
    return 2;
  }
  /* The rest of argv ends in NULL, as the settings must. */
  FustftEngine *engine = fustft_create(argv[1], (const char *const *)argv + 2, 48000, 1);
  if (!engine) {
    fprintf(stderr, "%s\n", fustft_last_error());
    return 1;
  }

  /* Drop as much from the start as the latency, and push the end out with as much silence. */
  size_t to_drop = fustft_latency_samples(engine), to_flush = to_drop;
  float block[BLOCK_FRAMES];
  int failed = 0;
  while (!failed) {
    size_t frames = fread(block, sizeof *block, BLOCK_FRAMES, stdin);
    if (frames == 0) {
      frames = smaller(to_flush, BLOCK_FRAMES);
      if (frames == 0) break;
      to_flush -= frames;
      memset(block, 0, sizeof block);
    }
    size_t dropped = smaller(to_drop, frames);
    to_drop -= dropped;
    failed = fustft_process_interleaved(engine, block, frames) != 0 ||
             fwrite(block + dropped, sizeof *block, frames - dropped, stdout) != frames - dropped;
  }
  fustft_destroy(engine);
  return failed;
}
