// Turns one PTX entry into a Kernel, inlining its calls.
#pragma once
#include "tests/ptxsim/arithmetic.hpp"

namespace ptxsim {

class Decoder {
 public:
  static Kernel decode(const Module& module, const Function& entry) {
    Decoder d(module);
    Scope& scope = d.scopes_.emplace_back();
    for (const Variable& v : entry.parameters) {
      scope.places[v.name] = {Space::param, reserve(d.kernel_.parameter_bytes, v)};
      d.kernel_.parameters.emplace_back(scope.places[v.name].address, v.size);
    }
    d.kernel_.max_threads = entry.max_threads;
    d.read_body(entry.body);
    d.emit(Op::exit);
    d.link();
    d.reuse_registers();
    return std::move(d.kernel_);
  }

 private:
  struct Place {
    Space space;
    u64 address;
  };
  struct Scope {
    std::map<Token, Place> places;
    std::map<std::string, Slot, std::less<>> registers;
    std::map<Token, int> labels;
  };
  struct Operand {
    std::vector<Token> names;  // several in {a, b}, (a, b) and a|b
    i64 offset = 0;
    bool negated = false, minus = false, vector = false;
  };
  using Operands = std::vector<Operand>;

  explicit Decoder(const Module& module) : module_(module) {}

  static u64 reserve(u64& used, const Variable& v) {
    const u64 at = (used + v.align - 1) / v.align * v.align;
    used = at + v.size;
    return at;
  }
  int new_label() { return label_targets_.push_back(0), label_targets_.size() - 1; }
  Slot new_register() { return kernel_.registers++; }

  Slot constant(u64 value) {
    const auto [known, fresh] = constants_.try_emplace(value, ~Slot(kernel_.constants.size()));
    if (fresh) kernel_.constants.emplace_back().fill(value);
    return known->second;
  }

  void read_body(const Token* at) {
    const int outer_return = return_label_;
    return_label_ = new_label();
    read_block(at);
    label_targets_[return_label_] = kernel_.code.size();
    return_label_ = outer_return;
  }

  void read_block(const Token*& at) {
    scopes_.emplace_back();
    int depth = 0;
    for (const Token* t = at; depth += (*t == "{") - (*t == "}"); ++t)
      if (depth == 1 && t[1] == ":") scopes_.back().labels[*t] = new_label();
    for (++at; *at != "}";) {
      if (*at == "{")
        read_block(at);
      else if (at[1] == ":")
        label_targets_[scopes_.back().labels[*at]] = kernel_.code.size(), at += 2;
      else if ((*at)[0] == '.')
        read_declaration(at);
      else if (*at == ";")
        ++at;
      else
        read_instruction(at);
    }
    ++at;
    scopes_.pop_back();
  }

  void read_declaration(const Token*& at) {
    Scope& scope = scopes_.back();
    if (at->starts_with(".reg")) {
      for (; *at != ";"; ++at) {
        if ((*at)[0] == '.' || *at == ",") continue;
        const std::string name(*at);
        if (at[1] != "<")
          scope.registers[name] = new_register();
        else
          for (u64 i = 0, count = number((at += 3)[-1]); i < count; ++i)
            scope.registers[name + std::to_string(i)] = new_register();
      }
    } else if (*at == ".shared" || *at == ".local" || *at == ".param") {
      const bool shared = *at == ".shared";
      const Variable v = Variable::read(++at);
      scope.places[v.name] = shared ? Place{Space::shared, reserve(kernel_.shared_bytes, v)}
                                    : Place{Space::local, reserve(kernel_.local_bytes, v)};
    }
    while (*at++ != ";") {
    }
  }

  const Place* place(Token name) {
    for (auto s = scopes_.rbegin(); s != scopes_.rend(); ++s)
      if (auto found = s->places.find(name); found != s->places.end()) return &found->second;
    if (auto v = module_.shared.find(name); v != module_.shared.end() && v->second.size)
      return &(scopes_[0].places[name] = {Space::shared, reserve(kernel_.shared_bytes, v->second)});
    return nullptr;
  }

  Slot slot(Token name) {
    static const std::map<Token, Slot> specials{{"%tid", tid},
                                                {"%ntid", ntid},
                                                {"%ctaid", ctaid},
                                                {"%nctaid", nctaid},
                                                {"%laneid", laneid},
                                                {"%warpid", warpid},
                                                {"%lanemask_eq", lanemask_eq},
                                                {"%lanemask_lt", lanemask_lt},
                                                {"%lanemask_le", lanemask_le},
                                                {"%lanemask_gt", lanemask_gt},
                                                {"%lanemask_ge", lanemask_ge},
                                                {"_", sink}};
    if (is_number(name)) return constant(number(name));
    for (auto s = scopes_.rbegin(); s != scopes_.rend(); ++s)
      if (auto found = s->registers.find(name); found != s->registers.end()) return found->second;
    if (const Place* p = place(name)) return constant(p->address);
    if (module_.shared.count(name)) return dynamic_shared;
    if (auto found = module_.globals.find(name); found != module_.globals.end())
      return constant(found->second);
    const size_t dot = name.find('.');
    if (auto found = specials.find(name.substr(0, dot)); found != specials.end())
      return found->second + (dot == Token::npos ? 0 : name.back() - 'x');
    if (name == "WARP_SZ") return constant(warp_size);
    emit(Op::stop).mode = "an unknown name";
    return sink;
  }

  Slot value(const Operand& o, size_t i = 0) {
    if (is_number(o.names[i])) return constant(o.minus ? -number(o.names[i]) : number(o.names[i]));
    const Slot s = slot(o.names[i]);
    return o.negated  ? compute("xor.b32", new_register(), {s, constant(1)})
           : o.offset ? compute("add.u64", new_register(), {s, constant(o.offset)})
                      : s;
  }

  Instruction& emit(Op op) {
    kernel_.code.push_back(current_);
    kernel_.code.back().op = op;
    return kernel_.code.back();
  }
  void emit(Op op, Instruction made) { emit(op) = (made.op = op, made); }

  Slot compute(Compute function, Slot out, const std::vector<Slot>& in) {
    Instruction& made = emit(function && in.size() <= 4 ? Op::compute : Op::stop);
    made.mode = "an instruction that ptxsim lacks";
    made.compute = function;
    made.out[0] = out;
    std::copy_n(in.begin(), std::min<size_t>(in.size(), 4), made.in.begin());
    return out;
  }
  Slot compute(Token opcode, Slot out, const std::vector<Slot>& in) {
    const Opcode op(opcode);
    return compute(arithmetic(op.name, op), out, in);
  }

  void read_instruction(const Token*& at) {
    current_ = {};
    if (*at == "@") {
      const bool negated = *++at == "!";
      current_.guard = slot((at += negated + 1)[-1]);
      current_.guarded = true;
      current_.guard_negated = negated;
    }
    const Token opcode = *at++;
    Operands operands(*at != ";");
    for (int depth = 0; *at != ";"; ++at) {
      Operand& o = operands.back();
      if (*at == "{" || *at == "(" || *at == "[")
        ++depth, o.vector = *at == "{";
      else if (*at == "}" || *at == ")" || *at == "]")
        --depth;
      else if (*at == "," && depth == 0)
        operands.emplace_back();
      else if (*at == "!")
        o.negated = true;
      else if (*at == "-")
        o.minus = true;
      else if (*at == "+")
        o.offset = *++at == "-" ? -number(*++at) : number(*at);
      else if (*at != "," && *at != "|")
        o.names.push_back(*at);
    }
    current_.text = Token(opcode.begin(), at++->begin());
    translate(Opcode(opcode), operands);
  }

  static Space space_of(const Opcode& op) {
    return op.has("global") || op.has("const") ? Space::global
           : op.has("shared")                  ? Space::shared
           : op.has("local")                   ? Space::local
           : op.has("param")                   ? Space::param
                                               : Space::generic;
  }

  void translate(const Opcode& op, const Operands& o) {
    const Token name = op.name;
    current_.type = op.types.empty() ? Type{} : op.types[0];
    if (name == "membar" || name == "fence")
      kernel_.fenced |= !op.has("cta");
    else if (name == "nanosleep" || name == "prefetch" || name == "griddepcontrol")
      return;
    else if (name == "exit")
      emit(Op::exit);
    else if (name == "trap")
      emit(Op::stop).mode = "a trap";
    else if (name == "ret")
      emit(Op::branch).offset = return_label_;
    else if (name == "bra")
      emit(Op::branch).offset = label(o[0].names[0]);
    else if (name == "call")
      inline_call(o);
    else if (name == "ld" || name == "ldu" || name == "st" || name == "atom" || name == "red")
      access(op, o);
    else if (name == "bar" || name == "barrier" || name == "shfl" || name == "vote" || name == "match" ||
             name == "redux" || name == "activemask")
      collective(op, o);
    else if (name == "cvta")
      compute(op.has("to") ? "sub.u64" : "add.u64", value(o[0]),
              {value(o[1]), constant(window(space_of(op)))});
    else if (name == "mov" && (o[0].vector || o[1].vector) && current_.type.bits <= 64)
      move_vector(o);
    else if (o.empty() || o[0].vector)
      compute(nullptr, sink, {});
    else
      calculate(op, o);
  }

  int label(Token name) {
    for (auto s = scopes_.rbegin(); s != scopes_.rend(); ++s)
      if (auto found = s->labels.find(name); found != s->labels.end()) return found->second;
    fail("unknown label " + std::string(name));
  }

  void calculate(const Opcode& op, const Operands& o) {
    std::vector<Slot> in;
    for (size_t i = 1; i < o.size(); ++i)
      in.push_back(current_.type.kind == 'p' && is_number(o[i].names[0])
                       ? constant(number(o[i].names[0]) != 0)
                       : value(o[i]));
    const Slot out = value(o[0]);
    if (op.name == "setp") {
      const Token join = op.first_of({"and", "or", "xor"});
      if (join.empty() && o[0].names.size() == 1) return void(compute(arithmetic("setp", op), out, in));
      const Slot holds = compute(arithmetic("setp", op), new_register(), {in[0], in[1]});
      if (o[0].names.size() > 1)
        compute(join.empty() ? "mov" : join, value(o[0], 1),
                {compute("xor", new_register(), {holds, constant(1)}), in.back()});
      compute(join.empty() ? "mov" : join, out, {holds, in.back()});
    } else if (op.has("cc") || op.name == "addc" || op.name == "subc" || op.name == "madc") {
      const bool subtract = op.name.starts_with("sub");
      if (op.name.starts_with("mad"))
        in = {compute(arithmetic("mul", op), new_register(), {in[0], in[1]}), in[2]};
      // a - b is a + ~b + 1, so the flag means "no borrow": nvcc's own division relies on that.
      if (subtract) in[1] = compute("not.b64", new_register(), {in[1]});
      in.push_back(op.name.size() == 4 ? carry : constant(subtract));
      const Slot sum = compute(arithmetic("add", op), new_register(), in);
      if (op.has("cc")) compute(arithmetic("carry", op), carry, in);
      compute("mov", out, {sum});
    } else {
      compute(arithmetic(op.name, op), out, in);
    }
  }

  void move_vector(const Operands& o) {
    const size_t count = o[!o[0].vector].names.size();
    const u64 bits = current_.type.bits / count;
    Slot whole = o[0].vector ? value(o[1]) : zero;
    for (size_t i = 0; i < count; ++i) {
      if (o[0].vector)
        compute("shr.u64", value(o[0], i), {whole, constant(i * bits)});
      else
        whole = compute("bfi.b64", i + 1 < count ? new_register() : value(o[0]),
                        {value(o[1], i), whole, constant(i * bits), constant(bits)});
    }
  }

  void access(const Opcode& op, const Operands& o) {
    if (current_.type.bits > 64 || op.has("v8")) return void(compute(nullptr, sink, {}));
    const bool returns = op.name != "st" && op.name != "red";
    const Operand& address = o[returns];
    Instruction made = current_;
    made.space = space_of(op);
    if (const Place* p = place(address.names[0])) made.space = p->space;
    made.base = slot(address.names[0]);
    made.offset = address.offset;
    if (made.space != Space::shared)
      kernel_.fenced |=
          !op.first_of({"volatile", "relaxed", "acquire", "release", "acq_rel", "cg", "cv"}).empty();
    if (op.name == "atom" || op.name == "red") {
      made.compute =
          arithmetic(op.first_of({"add", "min", "max", "and", "or", "xor", "inc", "dec", "cas", "exch"}), op);
      if (!made.compute) return void(compute(nullptr, sink, {}));
      if (returns) made.out[0] = value(o[0]);
      for (size_t i = returns + 1; i < o.size(); ++i) made.in[i - returns - 1] = value(o[i]);
      return emit(Op::atomic, made);
    }
    const Operand& data = o[!returns];
    made.width = data.names.size();
    for (int i = 0; i < made.width; ++i) (returns ? made.out : made.in)[i] = value(data, i);
    emit(returns ? Op::load : Op::store, made);
  }

  void collective(const Opcode& op, const Operands& o) {
    kernel_.cooperates = true;
    Instruction made = current_;
    made.mode = op.first_of({"up", "down", "bfly", "idx", "ballot", "all", "any", "uni", "popc", "add", "min",
                             "max", "and", "or", "xor"});
    if (op.has("warp")) return made.base = value(o[0]), emit(Op::converge, made);
    if (op.name.starts_with("bar")) {
      if (op.has("arrive") || o.size() != (op.has("red") ? 3 : 1)) return void(compute(nullptr, sink, {}));
      if (op.has("red")) made.out[0] = value(o[0]), made.in[0] = value(o[2]);
      return emit(Op::barrier, made);
    }
    for (size_t i = 0; i < o[0].names.size(); ++i) made.out[i] = value(o[0], i);
    if (op.name == "activemask") return emit(Op::active_mask, made);
    for (size_t i = 1; i + 1 < o.size(); ++i) made.in[i - 1] = value(o[i]);
    made.base = value(o.back());
    if (op.name == "redux") made.compute = arithmetic(made.mode, op);
    emit(op.name == "shfl"    ? Op::shuffle
         : op.name == "vote"  ? Op::vote
         : op.name == "match" ? Op::match
                              : Op::reduce,
         made);
  }

  void inline_call(const Operands& o) {
    const bool returns = !o[0].names.empty() && place(o[0].names[0]);
    const auto callee = module_.functions.find(o[returns].names.at(0));
    if (callee == module_.functions.end() || scopes_.size() > 64 || current_.guarded)
      return void(emit(Op::stop).mode = "a call to assert, printf, a pointer or a recursive function");
    Scope frame;
    for (size_t i = 0; i < callee->second.results.size(); ++i)
      frame.places[callee->second.results[i].name] = *place(o[0].names[i]);
    for (size_t i = 0; i < callee->second.parameters.size(); ++i)
      frame.places[callee->second.parameters[i].name] = *place(o[returns + 1].names[i]);
    scopes_.push_back(frame);
    read_body(callee->second.body);
    scopes_.pop_back();
  }

  void link() {
    for (Instruction& i : kernel_.code)
      if (i.op == Op::branch) i.offset = label_targets_[i.offset];
  }

  // PTX names a new register for every value. Those that live inside one basic block share
  // slots here, which keeps a warp's registers in the host's cache.
  void reuse_registers() {
    struct Life {
      int block = -1;
      size_t last = 0;
      bool brief = false;
      Slot slot = -1;
    };
    std::vector<Life> lives(kernel_.registers);
    std::vector<bool> starts_block(kernel_.code.size() + 1);
    for (size_t target : label_targets_) starts_block[target] = true;
    const auto each_slot = [](Instruction& i, auto visit) {
      for (Slot* s : {&i.guard, &i.base, &i.in[0], &i.in[1], &i.in[2], &i.in[3]})
        if (*s >= special_count) visit(*s, false);
      for (Slot& s : i.out)
        if (s >= special_count) visit(s, !i.guarded);
    };
    int block = 0;
    for (size_t pc = 0; pc < kernel_.code.size(); ++pc) {
      block += starts_block[pc];
      each_slot(kernel_.code[pc], [&](Slot s, bool defines) {
        Life& life = lives[s];
        life.brief = life.block < 0 ? defines : life.brief && life.block == block;
        life.block = block;
        life.last = pc;
      });
    }
    kernel_.registers = special_count;
    std::vector<Slot> spare;
    for (size_t pc = 0; pc < kernel_.code.size(); ++pc) {
      std::vector<Slot> ended;
      each_slot(kernel_.code[pc], [&](Slot& s, bool) {
        Life& life = lives[s];
        if (life.slot < 0 && life.brief && !spare.empty())
          life.slot = spare.back(), spare.pop_back();
        else if (life.slot < 0)
          life.slot = new_register();
        if (life.brief && life.last == pc) ended.push_back(life.slot), life.brief = false;
        s = life.slot;
      });
      spare.insert(spare.end(), ended.begin(), ended.end());
    }
  }

  const Module& module_;
  Kernel kernel_;
  Instruction current_;
  std::vector<Scope> scopes_;
  std::vector<size_t> label_targets_;
  std::map<u64, Slot> constants_{{0, zero}};
  int return_label_ = 0;
};

}  // namespace ptxsim
