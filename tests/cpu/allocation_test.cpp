#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "cpu/tiled_stepper.hpp"
#include "support/specimens.hpp"

namespace {
thread_local int allocations = 0;
}

// Out of line, or the compiler pairs `new` with `free` and warns.
__attribute__((noinline)) void* operator new(std::size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}

__attribute__((noinline)) void* operator new(std::size_t size,
                                             const std::nothrow_t& /*tag*/) noexcept {
  ++allocations;
  return std::malloc(size);
}

__attribute__((noinline)) void operator delete(void* memory) noexcept {
  std::free(memory);
}

__attribute__((noinline)) void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace halocline::testing {
namespace {

TEST(Cpu, SteppingAllocatesNothing) {
  for (const Specimen& specimen : specimens()) {
    for (const Method method : specimen.methods()) {
      const int at_first = allocations;
      auto [member, state] = specimen.make(method, 300, 50).build(0);
      const auto stepper = cpu::make_tiled_stepper<double>(cpu::Target::portable, 1);
      stepper->load(member, state);
      const int before = allocations;
      ASSERT_GT(before, at_first) << "allocations are not being counted";
      for (int i = 0; i < 50; ++i) {
        const scheme::Step step = plan_step(state.ledger, member.settings, 1);
        const scheme::Tally tally = stepper->attempt(state.ledger, step);
        if (conclude_step(state.ledger, member.settings, step, tally)) stepper->keep();
      }
      EXPECT_EQ(allocations, before) << specimen.name;
    }
  }
}

}  // namespace
}  // namespace halocline::testing
