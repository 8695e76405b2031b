/* Compiled against the header of release 0.1.0, and run on today's library. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for mmap's \
                           flags */
#include <gpusa/gpusa.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int count_calls(const char* phase, double fraction, void* user) {
  *(int*)user += phase != NULL && fraction <= 1;
  return 0;
}

static int fail(const char* what) {
  printf("%s: %s\n", what, gpusa_last_error());
  return 1;
}

/* The arguments are a FASTA file with a duplicate name, which earns a notice, and the name of an index. */
int main(int argc, char** argv) {
  /* The options end where memory does, so a library that read beyond them would crash. */
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  char* const pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (argc != 3 || pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE) != 0) return fail("setup");
  gpusa_options* const options = (gpusa_options*)(pages + page) - 1;
  int calls = 0;
  *options = (gpusa_options)GPUSA_OPTIONS_INIT;
  options->progress = count_calls;
  options->user = &calls;

  const uint32_t expected[6] = {5, 3, 1, 0, 4, 2};
  uint32_t sa[6];
  if (gpusa_suffix_array32((const uint8_t*)"banana", 6, sa, NULL, options) != GPUSA_OK ||
      memcmp(sa, expected, sizeof sa) != 0 || calls == 0)
    return fail("sorting");

  const char* const input = argv[1];
  gpusa_index* index = NULL;
  gpusa_hit hits[4];
  size_t count = 0;
  if (gpusa_build_index(&input, 1, argv[2], GPUSA_WITH_LCP, options) != GPUSA_OK ||
      gpusa_verify_index(argv[2], options) != GPUSA_OK || gpusa_index_open(argv[2], &index) != GPUSA_OK ||
      gpusa_index_locate(index, "TAA", 3, 0, 1, hits, 4, &count) != GPUSA_OK)
    return fail("the index");
  for (size_t i = 0; i < count; ++i)
    printf("%d %d %d\n", (int)hits[i].record, (int)hits[i].start, (int)hits[i].reverse);
  gpusa_index_close(index);
  return 0;
}
