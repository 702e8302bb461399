#include <fcntl.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "cuda/cuda_backend.hpp"
#include "ensemble/fixture.hpp"

namespace halocline::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using CommandLine = EnsembleTest;

TEST_F(CommandLine, BadInputExitsWith2AndWritesNothing) {
  const std::vector<std::pair<Words, const char*>> mistakes = {
      {{"--set", "channel.cels=10"}, "cells"},
      {{"--set", "physics.density_ratio=1.1"}, "density_ratio"},
      {{"--set", "channel.width=\"depth - 0.9\""}, "width"},
      {{"--precision", "half"}, "--precision"},
      {{"--simd", "mmx"}, "--simd"},
      {{"--threads", "-1"}, "--threads"},
      {{"--threads", "two"}, "--threads"},
      {{"--threads", "0x2"}, "--threads"},
      {{"--shard", "3/3"}, "--shard"},
      {{"--shard", "3"}, "I/N"},
      {{"--member", "1.5"}, "--member"},
      {{"--checkpoint", "nan"}, "--checkpoint"},
      {{"--fast"}, "--fast"}};
  for (const auto& [words, named] : mistakes) {
    const Exit exit = run_program(arguments("a.nc") + words);
    EXPECT_EQ(exit.status, 2) << named;
    EXPECT_THAT(exit.text, HasSubstr(named));
  }
  EXPECT_EQ(run_program({}).status, 2);
  EXPECT_EQ(run_program({"walk"}).status, 2);
  EXPECT_EQ(run_program({"check", at("absent.toml")}).status, 2);
  EXPECT_EQ(names_in(folder.path()), Words{"case.toml"});
}

TEST_F(CommandLine, FailedMembersGiveExitStatus3) {
  const Exit exit = run_program(arguments("a.nc"));
  EXPECT_EQ(exit.status, 3);
  EXPECT_THAT(exit.text, HasSubstr("133 of 140 members finished, 7 failed"));
  EXPECT_THAT(exit.text, HasSubstr("step_collapsed at t = 1.2"));
  EXPECT_THAT(exit.text, Not(HasSubstr("\r"))) << "a progress bar belongs on a terminal only";
  EXPECT_EQ(run_program(arguments("a.nc") + Words{"--resume"}).status, 3);
}

TEST_F(CommandLine, ThreadsAreCountedInDecimal) {
  const Exit exit =
      run_program({"run", at("case.toml"), "-o", at("a.nc"), "--backend=cpu", "--threads", "010"});
  EXPECT_THAT(exit.text, HasSubstr("10 threads"));
}

TEST_F(CommandLine, OptionsMayComeFirstAndPathsMayHaveBlanks) {
  const Exit exit = run_program(
      {"run", "--set", "output.gauges=[1, 2]", "--backend=cpu", "--member", "010", "--set",
       "channel.cells=8", folder.write("my case.toml", ensemble_case), "-o", at("my run.nc")});
  EXPECT_EQ(exit.status, 0) << exit.text;
  EXPECT_EQ(read("realization", "my run.nc"), std::vector{10.0});
  EXPECT_EQ(read("gauge_x", "my run.nc"), (std::vector{1.0, 2.0}));
  EXPECT_EQ(read("x", "my run.nc").size(), 8);
}

TEST_F(CommandLine, WithoutADeviceAutoFallsBackAndCudaFails) {
  if (!cuda::inventory().devices.empty()) GTEST_SKIP() << "there is a CUDA device";
  const Words words = {"run", source.path, "-o", at("a.nc"), "--member", "1"};
  const Exit forced = run_program(words + Words{"--backend", "cuda"});
  EXPECT_EQ(forced.status, 1);
  EXPECT_THAT(forced.text, HasSubstr("no CUDA device"));
  EXPECT_EQ(names_in(folder.path()), Words{"case.toml"});
  const Exit automatic = run_program(words);
  EXPECT_EQ(automatic.status, 0);
  EXPECT_THAT(automatic.text, HasSubstr("running on the CPU"));
}

TEST_F(CommandLine, NewWritesACaseThatChecks) {
  EXPECT_EQ(run_program({"new", at("mine.toml")}).status, 0);
  EXPECT_EQ(run_program({"new"}).text, contents_of(at("mine.toml")));
  EXPECT_EQ(run_program({"new", source.path}).status, 2);
  const Exit exit = run_program({"check", at("mine.toml"), "--set", R"(title="a\u001b[2Jb")"});
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.text, Not(HasSubstr("\x1b")));
  EXPECT_EQ(contents_of(source.path), ensemble_case);
}

TEST_F(CommandLine, ExplainsItself) {
  EXPECT_THAT(run_program({"info"}).text, HasSubstr("portable"));
  EXPECT_THAT(run_program({"--version"}).text, HasSubstr(version()));
  const Exit help = run_program({"run", "--help"});
  EXPECT_EQ(help.status, 0);
  EXPECT_THAT(help.text, HasSubstr("--shard"));
}

TEST_F(CommandLine, ShowsProgressOnATerminal) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (terminal < 0 || unlockpt(terminal) != 0) GTEST_SKIP() << "no pseudo-terminal is available";
  Process process(command("a.nc"), ptsname(terminal));
  std::string shown;
  std::array<char, 256> buffer = {};
  for (ssize_t size = 0; (size = ::read(terminal, buffer.data(), buffer.size())) > 0;) {
    shown.append(buffer.data(), size);
  }
  close(terminal);
  EXPECT_THAT(shown, HasSubstr("100%  140/140 members  0:00 remaining"));
}

}  // namespace
}  // namespace halocline::testing
