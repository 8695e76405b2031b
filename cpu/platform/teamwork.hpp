// Sharing work and results between the members of a team. A null team is a team of one.
#pragma once

#include <gpusa/team.hpp>
#include <vector>

#include "common/portable.hpp"

namespace gpusa::detail {

struct Share {
  u64 begin;
  u64 end;
};

// One of `members` equal parts of [0, size).
inline Share share_of(u64 size, u64 member, u64 members) {
  return {size * member / members, size * (member + 1) / members};
}

inline Share own_share(const Team* team, u64 size) {
  return team == nullptr ? Share{0, size} : share_of(size, team->rank(), team->size());
}

// The values of all members, joined in the order of their ranks.
template <class T>
std::vector<T> gather(Team* team, std::vector<T> own) {
  if (team == nullptr) return own;
  std::vector<T> all;
  for (unsigned member = 0; member < team->size(); ++member) {
    u64 count = own.size();
    team->broadcast(std::as_writable_bytes(std::span(&count, 1)), member);
    member == team->rank() ? void(all.insert(all.end(), own.begin(), own.end()))
                           : all.resize(all.size() + count);
    team->broadcast(std::as_writable_bytes(std::span(all).last(count)), member);
  }
  return all;
}

}  // namespace gpusa::detail
