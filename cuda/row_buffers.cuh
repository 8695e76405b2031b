// Writing rows into their buffers, and checking what stands there.
#pragma once

#include "cuda/backend.cuh"
#include "cuda/row_buffers.hpp"

namespace gpusa::detail {

struct Row {
  u64 position;
  u64 lcp;  // these two only if the format has them
  u8 before;
  bool in_order = true;
};

GPUSA_PORTABLE inline void store_entry(u8* array, unsigned width, u64 i, u64 entry) {
  if (width == sizeof(u32)) {
    reinterpret_cast<u32*>(array)[i] = static_cast<u32>(entry);
  } else if (width == sizeof(u64)) {
    reinterpret_cast<u64*>(array)[i] = entry;
  } else {
    for (unsigned byte = 0; byte < width; ++byte)
      array[i * width + byte] = static_cast<u8>(entry >> (8 * byte));
  }
}

GPUSA_PORTABLE inline u64 load_entry(const u8* array, unsigned width, u64 i) {
  if (width == sizeof(u32)) return reinterpret_cast<const u32*>(array)[i];
  if (width == sizeof(u64)) return reinterpret_cast<const u64*>(array)[i];
  u64 entry = 0;
  for (unsigned byte = 0; byte < width; ++byte) entry |= u64{array[i * width + byte]} << (8 * byte);
  return entry;
}

// row_at(i) gives the i-th of the buffers' rows.
template <class F>
void write_rows(CudaBackend& backend, RowBuffers rows, F row_at) {
  const u64 sampled = rows.format.sampled_before(rows.first);
  backend.fill_bytes(rows.verdict, 1, 0xFF);
  backend.for_each(rows.count, [=] GPUSA_PORTABLE(u64 i) {
    const RowFormat& format = rows.format;
    const Row row = row_at(i);
    if (format.is_sampled(rows.first + i))
      store_entry(rows.sa, format.entry_bytes, format.sampled_before(rows.first + i) - sampled, row.position);
    if (format.lcp) store_entry(rows.lcp, format.entry_bytes, i, row.lcp);
    if (format.bwt) rows.bwt[i] = row.before;
    if (row.position == 0) rows.verdict->whole_text_row = rows.first + i;
  });
}

template <class F>
void check_rows(CudaBackend& backend, RowBuffers rows, F row_at) {
  const u64 sampled = rows.format.sampled_before(rows.first);
  backend.for_each(rows.count, [=] GPUSA_PORTABLE(u64 i) {
    const RowFormat& format = rows.format;
    const u64 number = rows.first + i;
    const Row row = row_at(i);
    const bool right =
        row.in_order && (row.position == 0) == (rows.verdict->whole_text_row == number) &&
        (!format.is_sampled(number) ||
         load_entry(rows.sa, format.entry_bytes, format.sampled_before(number) - sampled) == row.position) &&
        (!format.lcp || load_entry(rows.lcp, format.entry_bytes, i) == row.lcp) &&
        (!format.bwt || rows.bwt[i] == row.before);
    if (!right) lower_atomically(&rows.verdict->wrong_row, number);
  });
}

}  // namespace gpusa::detail
