// A PTX module as tokens, with its functions and variables indexed by name.
#pragma once
#include <algorithm>
#include <cctype>
#include <string_view>

#include "tests/ptxsim/memory.hpp"

namespace ptxsim {

using Token = std::string_view;

inline bool is_number(Token t) { return std::isdigit(static_cast<u8>(t[0])); }

inline u64 number(Token t) {
  const std::string text(t);
  const bool float_bits = text.size() > 2 && text[0] == '0' && std::strchr("fFdD", text[1]);
  return float_bits ? std::strtoull(text.c_str() + 2, nullptr, 16) : std::strtoull(text.c_str(), nullptr, 0);
}

struct Type {
  char kind = 0;  // b, u, s, f, or p for a predicate
  int bits = 0;
  static Type of(Token t) {
    if (t == "pred") return {'p', 1};
    if (t.size() < 2 || !std::strchr("busf", t[0]) || !std::all_of(t.begin() + 1, t.end(), ::isdigit))
      return {};
    return {t[0], static_cast<int>(number(t.substr(1)))};
  }
};

struct Variable {
  Token name;
  u64 size = 0, align = 0, element = 0;
  // Reads "[.align N] [.vN] .type name[N]..." and leaves `at` after it.
  static Variable read(const Token*& at) {
    Variable v;
    for (u64 lanes = 1; (*at)[0] == '.'; ++at) {
      if (*at == ".align") {
        const u64 align = number(*++at);
        if (!v.element) v.align = align;  // after the type it describes what a pointer points to
      } else if (*at == ".v2" || *at == ".v4")
        lanes = number(at->substr(2));
      else if (Type t = Type::of(at->substr(1)); t.kind)
        v.element = lanes * t.bits / 8;
    }
    v.name = *at++;
    v.size = v.element;
    v.align = std::max(v.align, v.element);
    for (; *at == "["; ++at) v.size *= *++at == "]" ? 0 : number(*at++);
    return v;
  }
};

struct Function {
  std::vector<Variable> results, parameters;
  const Token* body = nullptr;  // at its "{"
  u64 max_threads = 1024;
};

class Module {
 public:
  std::map<Token, Function> functions;
  std::map<Token, Variable> shared;
  std::map<Token, u64> globals;

  Module(std::string text, Memory& memory) : text_(std::move(text)) {
    split();
    for (const Token* at = tokens_.data(); *at != end_mark;) {
      if (*at == ".entry" || *at == ".func")
        read_function(++at);
      else if (*at == ".global" || *at == ".const")
        read_global(++at, memory);
      else if (*at++ == ".shared") {
        const Variable v = Variable::read(at);
        shared[v.name] = v;
      }
    }
  }

 private:
  static constexpr Token end_mark = "<end>";

  void split() {
    const auto in_word = [](char c) {
      return std::isalnum(static_cast<u8>(c)) || (c && std::strchr("_$%.", c));
    };
    for (const char* at = text_.c_str(); *at;) {
      const char* from = at;
      const bool line_directive = !std::strncmp(at, ".loc", 4) && std::isspace(at[4]);
      if ((at[0] == '/' && at[1] == '/') || line_directive)
        at += std::strcspn(at, "\n");
      else if (at[0] == '/' && at[1] == '*')
        at = std::strstr(at, "*/") + 2;
      else if (std::isspace(static_cast<u8>(*at)))
        ++at;
      else {
        if (*at == '"')
          at = std::strchr(at + 1, '"') + 1;
        else if (!in_word(*at))
          ++at;
        else
          while (in_word(*at) || (at[0] == ':' && at[1] == ':')) at += *at == ':' ? 2 : 1;
        tokens_.emplace_back(from, at - from);
      }
    }
    tokens_.push_back(end_mark);
  }

  static std::vector<Variable> read_list(const Token*& at) {
    std::vector<Variable> list;
    if (*at != "(") return list;
    for (++at; *at != ")"; at += *at == ",") list.push_back(Variable::read(at));
    ++at;
    return list;
  }

  void read_function(const Token*& at) {
    Function f;
    f.results = read_list(at);
    const Token name = *at++;
    f.parameters = read_list(at);
    for (; *at != "{" && *at != ";"; ++at) {
      if (*at != ".maxntid" && *at != ".reqntid") continue;
      for (f.max_threads = number(*++at); at[1] == ","; at += 2) f.max_threads *= number(at[2]);
    }
    if (*at == ";") return;
    f.body = at;
    int depth = 0;
    do depth += (*at == "{") - (*at == "}");
    while (++at, depth > 0);
    functions[name] = f;
  }

  void read_global(const Token*& at, Memory& memory) {
    const Variable v = Variable::read(at);
    Allocation* home = memory.add(std::max<u64>(v.size, 1), Allocation::variable, 0);
    globals[v.name] = home->address;
    for (u64 offset = 0; *at != ";"; ++at) {
      const auto named = globals.find(*at);
      if (!is_number(*at) && named == globals.end()) continue;
      const u64 value = !is_number(*at) ? named->second : at[-1] == "-" ? -number(*at) : number(*at);
      if (offset + v.element <= v.size) std::memcpy(home->bytes + offset, &value, v.element);
      offset += v.element;
    }
  }

  std::string text_;
  std::vector<Token> tokens_;
};

}  // namespace ptxsim
