// The compiled half of the Python package. Its signatures are in halocline/_core.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cstring>
#include <exception>

#include "case/case.hpp"
#include "halocline/analysis.hpp"
#include "halocline/calibrate.hpp"
#include "halocline/converge.hpp"
#include "halocline/run.hpp"
#include "halocline/selftest.hpp"
#include "output/netcdf_file.hpp"

namespace halocline {
namespace {

namespace nb = nanobind;
using namespace nb::literals;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// Calls `work` with the options, without the GIL. An exception from a callback or a signal stops
/// it in good order, and is raised after it.
template <class Work>
auto watched(RunOptions options, const nb::callable& on_progress, const nb::callable& on_note,
             const Work& work) {
  std::exception_ptr raised;
  const auto call = [&raised](const nb::callable& callback, const auto& argument) {
    if (raised) return;
    const nb::gil_scoped_acquire gil;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      callback(argument);
    } catch (...) {
      raised = std::current_exception();
    }
  };
  options.on_progress = [&](const Progress& progress) {
    call(on_progress, progress);
    return !raised;
  };
  options.on_note = [&](const std::string& note) { call(on_note, note); };

  auto outcome = [&] {
    const nb::gil_scoped_release release;
    return work(options);
  }();
  if (raised) std::rethrow_exception(raised);
  return outcome;
}

void bind_studies(nb::module_& module) {
  nb::class_<Calibration>(module, "Calibration")
      .def_ro("summary", &Calibration::summary)
      .def_prop_ro("unconstrained",
                   [](const Calibration& fit) {
                     std::vector<std::string> names;
                     for (const FittedParameter& one : fit.parameters) {
                       if (!one.constrained) names.push_back(one.name);
                     }
                     return names;
                   })
      .def_ro("warnings", &Calibration::warnings)
      .def("__str__", nb::overload_cast<const Calibration&>(&describe));
  module.def(
      "calibrate",
      [](const CaseSource& source, const RunOptions& options, int passes,
         const nb::callable& on_progress, const nb::callable& on_note) {
        return watched(options, on_progress, on_note, [&](const RunOptions& own) {
          return calibrate(source, {own, passes});
        });
      },
      "source"_a, "options"_a, "passes"_a, "on_progress"_a, "on_note"_a);

  nb::class_<GridTrend>(module, "GridTrend")
      .def_ro("name", &GridTrend::name)
      .def_ro("units", &GridTrend::units)
      .def_ro("values", &GridTrend::values)
      .def_ro("order", &GridTrend::order)
      .def_ro("error", &GridTrend::error);
  nb::class_<Convergence>(module, "Convergence")
      .def_ro("cells", &Convergence::cells)
      .def_ro("trends", &Convergence::trends);
  module.def(
      "converge",
      [](const CaseSource& source, const RunOptions& options, int grids,
         const nb::callable& on_progress, const nb::callable& on_note) {
        return watched(options, on_progress, on_note, [&](const RunOptions& own) {
          return converge(source, {own, grids});
        });
      },
      "source"_a, "options"_a, "grids"_a, "on_progress"_a, "on_note"_a);

  nb::class_<BackendCheck>(module, "BackendCheck")
      .def_ro("backend", &BackendCheck::backend)
      .def_ro("precision", &BackendCheck::precision)
      .def_ro("passed", &BackendCheck::passed)
      .def_ro("difference", &BackendCheck::difference)
      .def_ro("tolerance", &BackendCheck::tolerance)
      .def_ro("cell_steps_per_second", &BackendCheck::cell_steps_per_second)
      .def_ro("trouble", &BackendCheck::trouble);
  nb::class_<SelfTest>(module, "SelfTest")
      .def_ro("checks", &SelfTest::checks)
      .def_prop_ro("passed", &SelfTest::passed)
      .def("__bool__", &SelfTest::passed)
      .def("__repr__", nb::overload_cast<const SelfTest&>(&describe));
  module.def(
      "selftest", [] { return selftest(); }, WithoutGil(),
      "Holds this machine's back ends to the scalar reference, and times them. Print the result.");
  module.def(
      "preview",
      [](const CaseSource& source, std::size_t member) { return Case(source).preview(member); },
      "source"_a, "member"_a, WithoutGil());
}

void bind_runs(nb::module_& module) {
  nb::class_<CaseSource>(module, "CaseSource")
      .def(nb::init<std::filesystem::path, std::optional<std::string>, std::vector<std::string>>(),
           "path"_a, "text"_a.none(), "overrides"_a);

  nb::class_<Shard>(module, "Shard")
      .def(nb::init<std::int64_t, std::int64_t>(), "index"_a, "count"_a);

  nb::class_<RunOptions>(module, "RunOptions")
      .def(nb::init<>())
      .def_rw("output", &RunOptions::output)
      .def_rw("backend", &RunOptions::backend)
      .def_rw("precision", &RunOptions::precision)
      .def_rw("simd", &RunOptions::simd)
      .def_rw("cuda_path", &RunOptions::cuda_path)
      .def_rw("threads", &RunOptions::threads)
      .def_rw("overwrite", &RunOptions::overwrite)
      .def_rw("resume", &RunOptions::resume)
      .def_rw("shard", &RunOptions::shard)
      .def_rw("member", &RunOptions::member, nb::for_setter(nb::arg("value").none()))
      .def_rw("checkpoint_seconds", &RunOptions::checkpoint_seconds);

  nb::class_<Progress>(module, "Progress")
      .def_ro("fraction", &Progress::fraction)
      .def_ro("members_done", &Progress::members_done)
      .def_ro("members", &Progress::members)
      .def_ro("seconds_elapsed", &Progress::seconds_elapsed)
      .def_ro("seconds_remaining", &Progress::seconds_remaining);

  nb::class_<Summary>(module, "Summary")
      .def_ro("failed", &Summary::failed)
      .def_ro("members_with_shortfall", &Summary::members_with_shortfall)
      .def_ro("members_at_river_end", &Summary::members_at_river_end)
      .def("__str__", nb::overload_cast<const Summary&>(&describe));

  module.def(
      "run",
      [](const CaseSource& source, const RunOptions& options, const nb::callable& on_progress,
         const nb::callable& on_note) {
        return watched(options, on_progress, on_note,
                       [&](const RunOptions& own) { return run(source, own); });
      },
      "source"_a, "options"_a, "on_progress"_a, "on_note"_a);
  module.def("check", &check, "source"_a, WithoutGil());
  module.def("merge", &merge, "shards"_a, "output"_a, "overwrite"_a, WithoutGil());
  module.def("command_line", &command_line, "arguments"_a, "python"_a, WithoutGil());
  module.def("info", &info, WithoutGil());
  module.def("version", &version);
}

/// With the methods of Python's own locks.
void bind_netcdf_lock(nb::module_& module) {
  nb::class_<std::mutex>(module, "Mutex")
      .def(
          "acquire",
          [](std::mutex& mutex, bool blocking) {
            if (!blocking) return mutex.try_lock();
            mutex.lock();
            return true;
          },
          "blocking"_a, WithoutGil())
      .def("release", [](std::mutex& mutex) { mutex.unlock(); });
  module.def("netcdf_mutex", &output::netcdf_mutex, nb::rv_policy::reference);
}

/// One row a state, in the order of PointState's fields.
using States = nb::ndarray<const double, nb::shape<-1, 8>, nb::c_contig, nb::device::cpu>;

/// Binds `function` over many states. The results come back as their bytes, for NumPy to view.
template <class Result>
void bind_diagnostic(nb::module_& module, const char* name, Result (*function)(const PointState&)) {
  module.def(
      name,
      [function](const States& states) {
        std::vector<char> bytes(states.shape(0) * sizeof(Result));
        {
          const nb::gil_scoped_release release;
          for (std::size_t i = 0; i < states.shape(0); ++i) {
            const double* row = &states(i, 0);
            const Result result =
                function({row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7]});
            std::memcpy(&bytes[i * sizeof(Result)], &result, sizeof(Result));
          }
        }
        return nb::bytearray(bytes.data(), bytes.size());
      },
      "states"_a);
}

}  // namespace
}  // namespace halocline

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace halocline;
  const nanobind::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  input_error.attr("__module__") = "halocline";
  input_error.attr("__doc__") = "Bad input. The message names the key or line, and the remedy.";

  bind_runs(module);
  bind_studies(module);
  bind_netcdf_lock(module);
  bind_diagnostic(module, "eigenvalues", eigenvalues);
  bind_diagnostic(module, "approximate_internal_eigenvalues", approximate_internal_eigenvalues);
  bind_diagnostic(module, "approximate_external_eigenvalues", approximate_external_eigenvalues);
  bind_diagnostic(module, "eigenvalue_bounds", eigenvalue_bounds);
  bind_diagnostic(module, "froude_squared", froude_squared);
  bind_diagnostic(module, "is_hyperbolic", is_hyperbolic);
}
