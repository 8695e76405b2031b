// Runs one kernel launch: block after block, a warp at a time, 32 lanes an instruction.
#pragma once
#include <bit>

#include "tests/ptxsim/arithmetic.hpp"

namespace ptxsim {

using Extent = std::array<u64, 3>;
inline u64 volume(const Extent& e) { return e[0] * e[1] * e[2]; }

struct Cost {
  u64 launches = 0, instructions = 0, traffic = 0;
};

struct Launch {
  const Kernel* kernel;
  Extent grid, block;
  u64 dynamic_bytes;
  std::vector<u8> parameters;
  int device;
  bool spoils = false;  // one of its stores
};

// What a fault is once a store has been spoilt: the program's to deal with, as on a GPU.
struct KernelFault : std::exception {};

#define EACH_LANE(lane, mask) \
  for (Mask left_ = (mask), lane; left_ && (lane = std::countr_zero(left_), true); left_ &= left_ - 1)

class Machine {
 public:
  Machine(Launch& launch, Memory& memory, Cost& cost)
      : kernel_(*launch.kernel),
        launch_(launch),
        memory_(memory),
        cost_(cost),
        threads_(volume(launch.block)),
        warps_((threads_ + warp_size - 1) / warp_size),
        recent_(kernel_.code.size()) {
    for (Warp& w : warps_) w.registers.resize(kernel_.registers);
    shared_.resize(launch.dynamic_bytes ? dynamic_start() + launch.dynamic_bytes : kernel_.shared_bytes);
    local_.resize(threads_ * kernel_.local_bytes);
  }

  void run() {
    static u64 actors = 1;
    first_actor_ = actors;
    actors += 1 + volume(launch_.grid) * threads_;
    cache_.clear();
    ++cost_.launches;
    for (block_ = 0; block_ < volume(launch_.grid); ++block_) run_block();
  }

 private:
  // Lanes of one warp that stand at the same instruction.
  struct Group {
    enum State { ready, awaits_lanes, awaits_block };
    size_t pc;
    Mask mask;
    State state;
  };
  struct Warp {
    std::vector<Row> registers;
    std::vector<Group> groups;
    Mask live = 0;
    u64 first_thread = 0;
  };

  u64 dynamic_start() const { return (kernel_.shared_bytes + 127) / 128 * 128; }
  const Row& row(const Warp& w, Slot s) const { return s < 0 ? kernel_.constants[~s] : w.registers[s]; }

  [[noreturn]] void fault(const Instruction& i, u64 thread, const std::string& why) const {
    if (spoilt) throw KernelFault();
    fail(why + "\n  at: " + std::string(i.text) + "\n  in block " + std::to_string(block_) + ", thread " +
         std::to_string(thread) + " of " + kernel_.name);
  }

  void start(Warp& w, u64 first_thread) {
    w.first_thread = first_thread;
    w.live = low_bits(std::min<u64>(warp_size, threads_ - first_thread));
    w.groups = {{0, w.live, Group::ready}};
    auto& r = w.registers;
    for (u64 axis = 0, rest = block_; axis < 3; rest /= launch_.grid[axis++])
      r[ctaid + axis].fill(rest % launch_.grid[axis]);
    if (block_ > 0) return;
    for (u64 l = 0; l < warp_size; ++l) {
      for (u64 axis = 0, rest = first_thread + l; axis < 3; rest /= launch_.block[axis++]) {
        r[tid + axis][l] = rest % launch_.block[axis];
        r[ntid + axis][l] = launch_.block[axis];
        r[nctaid + axis][l] = launch_.grid[axis];
      }
      r[laneid][l] = l;
      r[warpid][l] = first_thread / warp_size;
      r[lanemask_eq][l] = u64{1} << l;
      r[lanemask_ge][l] = ~(r[lanemask_lt][l] = low_bits(l));
      r[lanemask_gt][l] = ~(r[lanemask_le][l] = low_bits(l + 1));
      r[dynamic_shared][l] = dynamic_start();
    }
  }

  void run_block() {
    std::fill(shared_.begin(), shared_.end(), 0xA5);
    for (size_t w = 0; w < warps_.size(); ++w) start(warps_[w], w * warp_size);
    do {
      for (bool busy = true; busy;) {
        busy = false;
        for (Warp& w : warps_) busy |= run_slice(w);
      }
    } while (release_barrier());
  }

  // Lets every thread past the barrier that all have reached; false when all have exited.
  bool release_barrier() {
    u64 arrived = 0, votes = 0;
    for (Warp& w : warps_)
      for (Group& g : w.groups) {
        const Instruction& i = kernel_.code[g.pc];
        if (g.state == Group::awaits_lanes)
          fault(i, w.first_thread, "deadlock: lanes named in the member mask never arrive");
        arrived += std::popcount(g.mask);
        if (!i.mode.empty()) EACH_LANE(l, g.mask) votes += row(w, i.in[0])[l] & 1;
      }
    for (Warp& w : warps_)
      for (Group& g : w.groups) {
        const Instruction& i = kernel_.code[g.pc++];
        const u64 result = i.mode == "popc" ? votes : i.mode == "and" ? votes == arrived : votes > 0;
        if (!i.mode.empty()) EACH_LANE(l, g.mask) w.registers[i.out[0]][l] = result;
        g.state = Group::ready;
      }
    return arrived > 0;
  }

  static void park(Warp& w, size_t pc, Mask mask, Group::State state) {
    if (!mask) return;
    for (Group& g : w.groups)
      if (g.pc == pc && (g.state == Group::awaits_block) == (state == Group::awaits_block))
        return void(g = {pc, g.mask | mask, state});
    w.groups.push_back({pc, mask, state});
  }

  // Runs the lowest ready group first, which reconverges lanes. The slice ends after a while
  // and then favours the highest, so that lanes and warps that spin on one another go on.
  bool run_slice(Warp& w) {
    for (int turns = 0; turns < 100000; ++turns) {
      Group* pick = nullptr;
      for (Group& g : w.groups)
        if (g.state == Group::ready && (!pick || (turns < 99000) == (g.pc < pick->pc))) pick = &g;
      if (!pick && !join_warp_barriers(w)) return false;
      if (!pick) continue;
      const Group g = *pick;
      *pick = w.groups.back();
      w.groups.pop_back();
      run_group(w, g.pc, g.mask);
    }
    return true;
  }

  // __syncwarp() may be reached at different instructions.
  bool join_warp_barriers(Warp& w) {
    Mask there = 0;
    const auto waits = [&](const Group& g) {
      return g.state == Group::awaits_lanes && kernel_.code[g.pc].op == Op::converge;
    };
    for (Group& g : w.groups) there |= waits(g) ? g.mask : 0;
    bool joined = false;
    for (Group& g : w.groups)
      if (waits(g) && !(row(w, kernel_.code[g.pc].base)[std::countr_zero(g.mask)] & w.live & ~there))
        g = {g.pc + 1, g.mask, Group::ready}, joined = true;
    return joined;
  }

  void run_group(Warp& w, size_t pc, const Mask mask) {
    size_t next_group = kernel_.code.size();
    for (const Group& g : w.groups)
      if (g.pc > pc) next_group = std::min(next_group, g.pc);
    for (; pc != next_group; ++pc) {
      const Instruction& i = kernel_.code[pc];
      Mask on = mask;
      if (i.guarded) on &= i.guard_negated ? ~ballot(row(w, i.guard)) : ballot(row(w, i.guard));
      ++cost_.instructions;
      if (!on) continue;
      switch (i.op) {
        case Op::compute:
          i.compute(w.registers[i.out[0]], on, row(w, i.in[0]), row(w, i.in[1]), row(w, i.in[2]),
                    row(w, i.in[3]));
          break;
        case Op::load:
        case Op::store:
        case Op::atomic:
          access(w, i, on, recent_[pc]);
          break;
        case Op::active_mask:
          EACH_LANE(l, on) w.registers[i.out[0]][l] = on;
          break;
        case Op::stop:
          fault(i, w.first_thread + std::countr_zero(on), "reached " + std::string(i.mode));
        case Op::branch:
          park(w, i.offset, on, Group::ready);
          return park(w, pc + 1, mask & ~on, Group::ready);
        case Op::barrier:
          park(w, pc, on, Group::awaits_block);
          return park(w, pc + 1, mask & ~on, Group::ready);
        case Op::exit:
          w.live &= ~on;
          for (Group& g : w.groups) g.state = g.state == Group::awaits_lanes ? Group::ready : g.state;
          return park(w, pc + 1, mask & ~on, Group::ready);
        default: {
          Mask waiting = 0;
          if (mask != w.live)
            EACH_LANE(l, on) waiting |= Mask{(row(w, i.base)[l] & w.live & ~mask) != 0} << l;
          exchange(w, i, on & ~waiting);
          if (!waiting) break;
          park(w, pc, waiting, Group::awaits_lanes);
          return park(w, pc + 1, mask & ~waiting, Group::ready);
        }
      }
    }
    park(w, pc, mask, Group::ready);
  }

  static Mask ballot(const Row& r) {
    u64 mask = 0;
    for (u64 l = 0; l < warp_size; ++l) mask |= (r[l] & 1) << l;
    return mask;
  }

  void exchange(Warp& w, const Instruction& i, Mask on) {
    const Row a = row(w, i.in[0]), members = row(w, i.base);
    Row &out = w.registers[i.out[0]], &flag = w.registers[i.out[1]];
    if (i.op == Op::shuffle) {
      const char mode = i.mode[0];
      EACH_LANE(l, on) {
        const int b = row(w, i.in[1])[l] & 31, c = row(w, i.in[2])[l], segment = c >> 8 & 31, lane = l;
        const int limit = (lane & segment) | (c & 31 & ~segment);
        const int from = mode == 'u'   ? lane - b
                         : mode == 'd' ? lane + b
                         : mode == 'b' ? lane ^ b
                                       : (lane & segment) | (b & ~segment);
        const bool valid = mode == 'u' ? from >= limit : from <= limit;
        out[l] = a[valid ? from : lane];
        flag[l] = valid;
      }
    } else if (i.op == Op::vote) {
      const Mask votes = ballot(a);
      const bool want_ballot = i.mode == "ballot", want_any = i.mode == "any", want_uniform = i.mode == "uni";
      EACH_LANE(l, on) {
        const Mask all = members[l] & on, yes = votes & all;
        out[l] = want_ballot ? yes : want_any ? yes != 0 : yes == all || (want_uniform && !yes);
      }
    } else if (i.op == Op::match) {
      const bool want_any = i.mode == "any";
      EACH_LANE(l, on) {
        const Mask all = members[l] & on;
        Mask same = 0;
        for (int other = 0; other < warp_size; ++other)
          same |= Mask{!((a[other] ^ a[l]) & low_bits(i.type.bits))} << other;
        same &= all;
        out[l] = want_any || same == all ? same : 0;
        flag[l] = same == all;
      }
    } else if (i.op == Op::reduce) {
      for (Mask rest = on; rest;) {
        const Mask all = (members[std::countr_zero(rest)] & rest) | (rest & -rest);
        Row total, next;
        total.fill(a[std::countr_zero(all)]);
        EACH_LANE(l, all & (all - 1))
        next.fill(a[l]), i.compute(total, ~0u, total, next, row(w, zero), row(w, zero));
        EACH_LANE(l, all) out[l] = total[0];
        rest &= ~all;
      }
    }
  }

  void access(Warp& w, const Instruction& i, Mask on, Allocation*& recent) {
    const bool sign = i.type.kind == 's';
    switch (i.type.bits) {
      case 8:
        return sign ? access_as<std::int8_t>(w, i, on, recent) : access_as<u8>(w, i, on, recent);
      case 16:
        return sign ? access_as<std::int16_t>(w, i, on, recent) : access_as<std::uint16_t>(w, i, on, recent);
      case 32:
        return sign ? access_as<std::int32_t>(w, i, on, recent) : access_as<u32>(w, i, on, recent);
      default:
        return access_as<u64>(w, i, on, recent);
    }
  }

  template <class T>
  void access_as(Warp& w, const Instruction& i, Mask on, Allocation*& recent) {
    const Row& base = row(w, i.base);
    const u64 size = sizeof(T) * i.width;
    u64 last_sector = 0;
    EACH_LANE(l, on) {
      const u64 thread = w.first_thread + l;
      u64 at = base[l] + i.offset;
      if (at & (size - 1)) fault(i, thread, "misaligned address");
      const Space space = i.space != Space::generic ? i.space : at >> 56 ? Space(at >> 56) : Space::global;
      T* cell = nullptr;
      if (space == Space::global) {
        if (!recent || !recent->holds(at, size)) recent = memory_.find(at);
        if (!recent || !recent->holds(at, size))
          fault(i, thread, "global access outside every device allocation");
        if (recent->kind == Allocation::device && recent->owner != launch_.device)
          fault(i, thread, "access to another device's memory");
        cell = reinterpret_cast<T*>(recent->bytes + (at - recent->address));
        if (at / Cache::sector_bytes != last_sector) cost_.traffic += cache_.touch(at, i.op != Op::load);
        last_sector = at / Cache::sector_bytes;
        if (check_races_ && i.op != Op::atomic) {
          bool changes = false;
          for (int k = 0; k < i.width && i.op == Op::store; ++k) changes |= cell[k] != T(row(w, i.in[k])[l]);
          check_race(i, thread, *recent, at - recent->address, size, changes);
        }
      } else {
        at = u32(at);
        const u64 limit = space == Space::shared  ? shared_.size()
                          : space == Space::local ? kernel_.local_bytes
                                                  : launch_.parameters.size();
        if (space > Space::param || at + size > limit)
          fault(i, thread, "shared, local or parameter access out of bounds");
        cell = reinterpret_cast<T*>(at + (space == Space::shared  ? shared_.data()
                                          : space == Space::local ? &local_[thread * limit]
                                                                  : launch_.parameters.data()));
      }
      if (i.op == Op::load)
        for (int k = 0; k < i.width; ++k) w.registers[i.out[k]][l] = cell[k];
      else if (i.op == Op::store) {
        for (int k = 0; k < i.width; ++k) cell[k] = row(w, i.in[k])[l];
        if (launch_.spoils && space == Space::global && !std::exchange(spoilt, true)) cell[0] ^= 1;
      } else {
        Row before{}, after{};
        before[l] = *cell;
        i.compute(after, ~0u, before, row(w, i.in[0]), row(w, i.in[1]), row(w, zero));
        *cell = after[l];
        w.registers[i.out[0]][l] = before[l];
      }
    }
  }

  // In a kernel without fences, no thread may change a byte that another reads or writes.
  // Where the kernel has barriers, a block counts as one thread.
  void check_race(const Instruction& i, u64 thread, Allocation& home, u64 offset, u64 size, bool changes) {
    home.writer.resize(home.size);
    home.reader.resize(home.size);
    const u64 many = first_actor_,
              me = first_actor_ + 1 + block_ * threads_ + (kernel_.cooperates ? 0 : thread);
    const auto other = [&](u64 actor) { return actor >= first_actor_ && actor != me; };
    for (u64 b = offset; b < offset + size; ++b) {
      if (i.op == Op::load ? other(home.writer[b])
                           : changes && (other(home.writer[b]) || other(home.reader[b])))
        fault(i, thread, "data race: one thread changes global memory that another uses in the same launch");
      if (i.op == Op::load)
        home.reader[b] = other(home.reader[b]) ? many : me;
      else if (changes)
        home.writer[b] = me;
    }
  }

  const Kernel& kernel_;
  Launch& launch_;
  Memory& memory_;
  Cost& cost_;
  const u64 threads_;
  std::vector<Warp> warps_;
  std::vector<Allocation*> recent_;  // per instruction, the allocation that it last touched
  std::vector<u8> shared_, local_;
  u64 block_ = 0, first_actor_ = 0;
  const bool check_races_ = !kernel_.fenced && setting("PTXSIM_RACES", 0);
  static inline Cache cache_;
  static inline bool spoilt = false;
};

}  // namespace ptxsim
