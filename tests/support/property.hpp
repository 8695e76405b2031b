// Property tests: RapidCheck draws the cases, from a fixed seed, and shrinks a failing one.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

namespace gpusa::test {

template <class Property>
void expect_property(const Property& property) {
  EXPECT_TRUE(rc::check(property));
}

inline std::size_t draw_below(std::size_t limit) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, limit));
}

inline std::string draw_text(const std::string& letters) {
  return *rc::gen::container<std::string>(rc::gen::elementOf(letters));
}

// Some are empty, and some repeat a part of the one before.
inline std::vector<std::string> draw_records(const std::string& letters) {
  std::vector<std::string> records{draw_text(letters)};
  for (std::size_t more = draw_below(4); more > 0; --more) {
    const std::string copy = records.back().substr(draw_below(records.back().size() + 1));
    records.push_back(draw_below(2) == 0 ? copy : draw_text(letters) + copy);
  }
  return records;
}

}  // namespace gpusa::test
