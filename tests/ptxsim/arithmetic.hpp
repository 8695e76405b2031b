// The lane-by-lane instructions. A register holds 64 bits, and each reader narrows it.
#pragma once
#include <bit>
#include <cmath>
#include <limits>
#include <type_traits>

#include "tests/ptxsim/kernel.hpp"

namespace ptxsim {

struct Opcode {
  Token name;
  std::vector<Token> modifiers;
  std::vector<Type> types;
  explicit Opcode(Token text) {
    for (size_t from = 0, to = 0; from < text.size(); from = to + 1) {
      to = std::min(text.find('.', from), text.size());
      const Token part = text.substr(from, to - from);
      if (from == 0)
        name = part;
      else if (Type t = Type::of(part); t.kind)
        types.push_back(t);
      else
        modifiers.push_back(part.substr(0, part.find("::")));
    }
  }
  bool has(Token m) const { return std::find(modifiers.begin(), modifiers.end(), m) != modifiers.end(); }
  Token first_of(std::initializer_list<Token> list) const {
    for (Token m : modifiers)
      if (std::find(list.begin(), list.end(), m) != list.end()) return m;
    return {};
  }
};

template <class T>
T as(u64 bits) {
  if constexpr (std::is_same_v<T, float>)
    return std::bit_cast<float>(static_cast<u32>(bits));
  else if constexpr (std::is_same_v<T, double>)
    return std::bit_cast<double>(bits);
  else
    return static_cast<T>(bits);
}
template <class T>
u64 bits_of(T value) {
  if constexpr (std::is_same_v<T, float>)
    return std::bit_cast<u32>(value);
  else if constexpr (std::is_same_v<T, double>)
    return std::bit_cast<u64>(value);
  else
    return static_cast<u64>(value);
}

template <class F>
void each_lane(Row& out, Mask mask, const Row& a, const Row& b, const Row& c, const Row& d) {
  Row result;
  for (int l = 0; l < warp_size; ++l) result[l] = F{}(a[l], b[l], c[l], d[l]);
  if (mask == ~0u)
    out = result;
  else
    for (u64 l = 0; l < warp_size; ++l) out[l] = (u64{mask} >> l & 1) ? result[l] : out[l];
}
template <class F>
Compute lanes(F) {
  return each_lane<F>;
}

// Operands are a..d as raw bits, and A..C as the instruction's type T.
#define LANES(...)                                                                 \
  lanes([]([[maybe_unused]] u64 a, [[maybe_unused]] u64 b, [[maybe_unused]] u64 c, \
           [[maybe_unused]] u64 d) -> u64 { return bits_of(__VA_ARGS__); })
#define A as<T>(a)
#define B as<T>(b)
#define C as<T>(c)

inline u64 low_bits(u64 count) { return count >= 64 ? ~u64{0} : (u64{1} << count) - 1; }

template <class T>
u64 extract(u64 a, u64 from, u64 length) {
  constexpr u64 width = sizeof(T) * 8;
  const u64 kept = from >= width ? 0 : std::min(length, width - from);
  const bool negative = std::is_signed_v<T> && length && (a >> std::min(from + length - 1, width - 1) & 1);
  return (a >> (from & 63) & low_bits(kept)) | (negative ? ~low_bits(kept) : 0);
}
inline u64 insert(u64 field, u64 into, u64 from, u64 length) {
  const u64 mask = from >= 64 ? 0 : low_bits(length) << from;
  return (into & ~mask) | (field << (from & 63) & mask);
}
inline u64 permute(u64 bytes, u64 selector) {
  u64 out = 0;
  for (int i = 0; i < 4; ++i, selector >>= 4) {
    const u8 byte = bytes >> (selector & 7) * 8;
    out |= u64{selector & 8 ? u8(byte & 0x80 ? 0xFF : 0) : byte} << i * 8;
  }
  return out;
}
inline u64 reverse(u64 a, int width) {
  u64 out = 0;
  for (int i = 0; i < width; ++i) out = out << 1 | (a >> i & 1);
  return out;
}
inline u64 look_up(u64 a, u64 b, u64 c, u64 table) {
  u64 out = 0;
  for (int i = 0; i < 8; ++i)
    out |= -(table >> i & 1) & (i & 4 ? a : ~a) & (i & 2 ? b : ~b) & (i & 1 ? c : ~c);
  return out;
}
template <class T>
int top_bit(T a) {
  return std::bit_width(static_cast<u64>(a < 0 ? ~a : a)) - 1;
}
template <class T, class F>
T saturate(F x) {
  using limits = std::numeric_limits<T>;
  return std::isnan(x)           ? T(0)
         : x <= F(limits::min()) ? limits::min()
         : x >= F(limits::max()) ? limits::max()
                                 : T(x);
}

template <class T>
Compute comparison(Token how) {
  if (how == "eq") return LANES(A == B);
  if (how == "ne") return LANES(A < B || A > B);
  if (how == "lt" || how == "lo") return LANES(A < B);
  if (how == "le" || how == "ls") return LANES(A <= B);
  if (how == "gt" || how == "hi") return LANES(A > B);
  if (how == "ge" || how == "hs") return LANES(A >= B);
  if constexpr (std::is_floating_point_v<T>) {
    if (how == "neu") return LANES(A != B);
    if (how == "ltu") return LANES(!(A >= B));
    if (how == "leu") return LANES(!(A > B));
    if (how == "gtu") return LANES(!(A <= B));
    if (how == "geu") return LANES(!(A < B));
    if (how == "nan") return LANES(A != A || B != B);
  }
  return nullptr;
}

template <class T>
Compute integer_operation(Token name, const Opcode& op) {
  using U = std::make_unsigned_t<T>;
  using Wide = std::conditional_t<sizeof(T) < 8, std::conditional_t<std::is_signed_v<T>, i64, u64>,
                                  std::conditional_t<std::is_signed_v<T>, __int128_t, __uint128_t>>;
  constexpr u32 width = sizeof(T) * 8;
  if (op.has("sat")) return nullptr;
  if (name == "add") return LANES(a + b + c);  // c is the carry of addc, else zero
  if (name == "sub") return LANES(a - b);
  if (name == "carry") return LANES(U(a + b + c) < U(a) || (c && U(a + b + c) == U(a)));
  if (name == "mul" || name == "mad") {
    if (op.has("hi")) return LANES(u64(Wide(A) * Wide(B) >> width) + c);
    return op.has("wide") ? LANES(u64(A) * u64(B) + c) : LANES(a * b + c);
  }
  if (name == "div") return LANES(B == 0 ? ~u64{0} : u64(Wide(A) / Wide(B)));
  if (name == "rem") return LANES(B == 0 ? a : u64(Wide(A) % Wide(B)));
  if (name == "min") return LANES(std::min(A, B));
  if (name == "max") return LANES(std::max(A, B));
  if (name == "neg") return LANES(-a);
  if (name == "abs") return LANES(A < 0 ? -a : a);
  if (name == "not") return LANES(~a);
  if (name == "cnot") return LANES(A == 0);
  if (name == "shl") return LANES(u32(b) >= width ? 0 : a << (b & 63));
  if (name == "shr") return LANES(u32(b) >= width ? T(A < 0 ? -1 : 0) : T(A >> (b & (width - 1))));
  if (name == "popc") return LANES(std::popcount(U(a)));
  if (name == "clz") return LANES(std::countl_zero(U(a)));
  if (name == "brev") return LANES(reverse(a, width));
  if (name == "bfind")
    return op.has("shiftamt") ? LANES(top_bit(A) < 0 ? -1 : int(width) - 1 - top_bit(A)) : LANES(top_bit(A));
  if (name == "bfe") return LANES(extract<T>(a, u8(b), u8(c)));
  if (name == "bfi") return LANES(insert(a, b, u8(c), u8(d)));
  if (name == "inc") return LANES(A >= B ? 0 : a + 1);
  if (name == "dec") return LANES(A == 0 || A > B ? b : a - 1);
  if (name == "cas") return LANES(A == B ? c : a);
  if (name == "exch") return LANES(b);
  return nullptr;
}

template <class T>
Compute float_operation(Token name) {
  if (name == "add") return LANES(A + B);
  if (name == "sub") return LANES(A - B);
  if (name == "mul") return LANES(A * B);
  if (name == "div") return LANES(A / B);
  if (name == "fma" || name == "mad") return LANES(std::fma(A, B, C));
  if (name == "min") return LANES(std::fmin(A, B));
  if (name == "max") return LANES(std::fmax(A, B));
  if (name == "neg") return LANES(-A);
  if (name == "abs") return LANES(std::fabs(A));
  if (name == "rcp") return LANES(1 / A);
  if (name == "sqrt") return LANES(std::sqrt(A));
  return nullptr;
}

template <class F>
Compute with_type(Type t, F choose) {
  const bool sign = t.kind == 's';
  if (t.kind == 'f') return t.bits == 32 ? choose(float{}) : t.bits == 64 ? choose(double{}) : nullptr;
  if (t.bits == 8) return sign ? choose(std::int8_t{}) : choose(u8{});
  if (t.bits == 16) return sign ? choose(std::int16_t{}) : choose(std::uint16_t{});
  if (t.bits == 32) return sign ? choose(std::int32_t{}) : choose(u32{});
  return t.bits != 64 ? nullptr : sign ? choose(i64{}) : choose(u64{});
}

template <class To, class T>
Compute conversion(const Opcode& op) {
  if (op.has("sat") || op.has("pack")) return nullptr;
  if constexpr (std::is_floating_point_v<T>) {
    using Result = decltype([](T x) {
      if constexpr (std::is_integral_v<To>)
        return saturate<To>(x);
      else
        return To(x);
    });
    if (op.has("rzi")) return LANES(Result{}(std::trunc(A)));
    if (op.has("rni")) return LANES(Result{}(std::nearbyint(A)));
    if (op.has("rmi")) return LANES(Result{}(std::floor(A)));
    if (op.has("rpi")) return LANES(Result{}(std::ceil(A)));
  }
  return LANES(To(A));
}

inline u64 pair(u64 low, u64 high) { return u32(low) | high << 32; }

// The function for `name` with the types and modifiers of `op`; null where there is none.
inline Compute arithmetic(Token name, const Opcode& op) {
  if (name == "mov") return LANES(a);
  if (name == "selp") return LANES(c & 1 ? a : b);
  if (name == "and") return LANES(a & b);
  if (name == "or") return LANES(a | b);
  if (name == "xor") return LANES(a ^ b);
  if (name == "lop3") return LANES(look_up(a, b, c, d));
  if (name == "prmt") return op.modifiers.empty() ? LANES(permute(pair(a, b), c)) : nullptr;
  if (name == "bmsk")
    return op.has("wrap") ? LANES(low_bits(b & 31) << (a & 31))
                          : LANES(u32(a) > 31 ? 0 : low_bits(u32(b)) << (a & 31));
  if (name == "shf" && op.has("l"))
    return op.has("wrap") ? LANES(pair(a, b) << (c & 31) >> 32)
                          : LANES(pair(a, b) << std::min(u32(c), 32u) >> 32);
  if (name == "shf")
    return op.has("wrap") ? LANES(pair(a, b) >> (c & 31)) : LANES(pair(a, b) >> std::min(u32(c), 32u));
  if (op.types.empty()) return nullptr;
  if (op.types[0].kind == 'p') return name == "not" ? LANES(a ^ 1) : nullptr;
  return with_type(op.types[0], [&]<class T>(T) -> Compute {
    if (name == "cvt")
      return with_type(op.types.at(1), [&]<class From>(From) { return conversion<T, From>(op); });
    if constexpr (sizeof(T) == 1)
      return nullptr;
    else if (name == "setp")
      return comparison<T>(op.modifiers.at(0));
    else if constexpr (std::is_floating_point_v<T>)
      return float_operation<T>(name);
    else
      return integer_operation<T>(name, op);
  });
}

#undef A
#undef B
#undef C
#undef LANES

}  // namespace ptxsim
