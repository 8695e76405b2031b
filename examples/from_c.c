/* A suffix array through libdivsufsort's signature, and a count in an index: from_c INDEX PATTERN */
#include <gpusa/divsufsort.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char** argv) {
  saidx_t sa[6];
  if (argc != 3 || divsufsort((const sauchar_t*)"banana", sa, 6) != 0) return 2;
  for (int i = 0; i < 6; ++i) printf("%" PRId32 "%c", sa[i], i < 5 ? ' ' : '\n');

  gpusa_index* index = NULL;
  uint64_t count = 0;
  gpusa_status status = gpusa_index_open(argv[1], &index);
  if (status == GPUSA_OK) status = gpusa_index_count(index, argv[2], strlen(argv[2]), 0, 0, &count);
  gpusa_index_close(index);
  if (status != GPUSA_OK) {
    (void)fputs(gpusa_last_error(), stderr);
    return 1;
  }
  printf("%" PRIu64 "\n", count);
  return 0;
}
