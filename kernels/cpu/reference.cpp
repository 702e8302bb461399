#include <vector>

// Left to its own choice of what to inline, the compiler shares the scheme's functions among the
// variants, and takes a fraction of the time over this file.
#include "scheme/number.hpp"
#undef HALOCLINE_FN
#define HALOCLINE_FN inline

#include "cpu/stepper.hpp"
#include "cpu/sweep.hpp"
#include "probing.hpp"
#include "scheme/dispersion.hpp"

namespace halocline::cpu {
namespace {

using namespace scheme;

template <class Real>
class Reference final : public Stepper {
 public:
  void load(const Member& member, const MemberState& state) override {
    member_ = &member;
    geometry_ = member.geometry_at(state.ledger.time).get();
    count_ = geometry_->cells();
    periodic_ = member.settings.left.type == EndType::periodic;
    k_ = make_constants<Real>(member.settings);
    drivers_.load(member, *geometry_);
    load_sides(member, sides_, view_on_host);
    state_.resize(count_);
    for (int i = 0; i < count_; ++i) state_[i] = state_of<Real>(state, i);
    next_.resize(count_);
    cells_.resize(count_ + 2);
    sources_.resize(count_);
    profiles_.resize(count_);
    responses_.resize(count_);
    faces_.resize(count_ + 1);
    gates_.resize(count_ + 1);
    crossing_salinity_.resize(count_ + 1);
    sweep_.resize(count_);
  }

  Tally attempt(const Ledger& ledger, const Step& step) override {
    const double cell_length = member_->settings.cell_length;
    pace_ = drivers_.drive(ledger, step, cell_length);
    for (Side& side : sides_) side.drive(ledger, step, cell_length);
    tally_ = {};
    dispatch(variant_of(*member_), [&]<class V>(V /*variant*/) { take_step<V>(); });
    return tally_;
  }

  void keep() override { state_.swap(next_); }

  void store(MemberState& state) const override {
    for (int i = 0; i < count_; ++i) set_state(state, i, state_[i]);
  }

  Sides<State<double>> last_step(int i) const override {
    return {widened(next_[i]), widened(state_[i])};
  }

 private:
  Cell<Real>& cell(int i) { return cells_[i + 1]; }
  Stencil<Cell<Real>> stencil(int i) { return {cell(i - 1), cell(i), cell(i + 1)}; }

  /// Across the seam of a periodic channel, and otherwise no further than an end.
  int inside(int i) const {
    return periodic_ ? (i + count_) % count_ : std::clamp(i, 0, count_ - 1);
  }

  Sides<Real> face_beds(int i) const {
    return {Real(geometry_->face_bed[i]), Real(geometry_->face_bed[i + 1])};
  }

  Lateral<Real> lateral(int i) const {
    return lateral_of<Real>(sides_.data(), static_cast<int>(sides_.size()), i);
  }

  template <class V>
  void take_step() {
    next_ = state_;
    for (int stage = 0; stage < V::stages; ++stage) {
      describe_cells<V>(V::with_sources && stage == 0);
      find_faces<V>();
      if constexpr (V::implicit) solve_surface<V>();
      settle_faces<V>();
      update_cells<V>();
    }
    for (int i = 0; i < count_; ++i) {
      const auto beds = [&] {
        return Stencil<Real>{mean(face_beds(inside(i - 1))), mean(face_beds(i)),
                             mean(face_beds(inside(i + 1)))};
      };
      next_[i] = finish<V>(state_[i], next_[i], stencil(i), beds, k_);
      tally_.checksum += checksum<V>(next_[i]);
      tally_.peak.raise(
          Peaks<Real>{0, 0, relative_change(state_[i], next_[i], cell(i).inverse_width.upper, k_)});
    }
    if (V::salty && !member_->dispersion.empty()) {
      disperse(true);
      disperse(false);
    }
  }

  template <class V>
  void describe_cells(bool renew_sources) {
    for (int i = 0; i < count_; ++i) {
      const auto line = waterlines(geometry_->table(i), next_[i].area, k_);
      cell(i) = describe<V>(next_[i], line, k_);
      Real rate = wave_rate<V>(cell(i), k_);
      if (renew_sources) {
        sources_[i] = find_sources<V>(
            cell(i), wetting(line), value_or_zero<Real>(member_->bed_manning, i), k_, pace_, rate);
      }
      tally_.peak.raise(Peaks<Real>{rate, cell(i).fastest, 0});
    }
  }

  template <class V>
  void find_faces() {
    const auto& [left, right] = drivers_.end;
    const int last = count_ - 1;
    cell(-1) = periodic_ ? cell(last) : ghost_cell<V>(left, cell(0), cell(1), cell(2), k_);
    cell(count_) =
        periodic_ ? cell(0) : ghost_cell<V>(right, cell(last), cell(last - 1), cell(last - 2), k_);
    for (int i = 0; i < count_; ++i) {
      profiles_[i] =
          reconstruct<V>(cell(i - 1), cell(i), cell(i + 1), face_beds(i), sources_[i], k_, pace_);
    }
    for (int i = first_face(); i <= last_face(); ++i) {
      const Sides<Edge<Real>> edge = {profiles_[inside(i - 1)].edge.right,
                                      profiles_[inside(i)].edge.left};
      faces_[i] = cross<V>(cell(i - 1), cell(i), edge, k_, pace_);
      if (V::implicit) gates_[i] = find_gate(cell(i - 1), cell(i), edge, k_, pace_);
    }
    if (periodic_) return;
    ends_ = {pass_end<V>(left, cell(-1), cell(0), profiles_[0].edge.left, k_, pace_,
                         tally_.end.left, tally_.peak),
             pass_end<V>(right, cell(count_), cell(last), profiles_[last].edge.right, k_, pace_,
                         tally_.end.right, tally_.peak)};
    gate_end<V>(left, cell(-1), cell(0), profiles_[0].edge.left, k_, pace_, ends_.left);
    gate_end<V>(right, cell(count_), cell(last), profiles_[last].edge.right, k_, pace_,
                ends_.right);
    faces_[0] = ends_.left.face;
    gates_[0] = ends_.left.gate;
    faces_[count_] = ends_.right.face;
    gates_[count_] = ends_.right.gate;
  }

  /// The faces that lie between two cells.
  int first_face() const { return periodic_ ? 0 : 1; }
  int last_face() const { return periodic_ ? count_ : count_ - 1; }

  template <class V>
  void solve_surface() {
    sweep_.solve(
        [&](int i) {
          const Sides<Gate<Real>> gate = {gates_[i], gates_[i + 1]};
          const Drift<Real> drift =
              with_sides(find_drift<V>(next_[i], {faces_[i], faces_[i + 1]}, profiles_[i].force,
                                       sources_[i], k_, pace_),
                         cell(i), lateral(i), k_);
          responses_[i] = find_response(cell(i), drift, gate, sources_[i], k_, pace_);
          return surface_link(cell(i), drift, gate, responses_[i], k_, pace_);
        },
        [&](const Link<Real>& whole) {
          return solve_ends(whole, {ends_.left.anchor, ends_.right.anchor}, periodic_);
        });
    for (int i = 0; i < count_; ++i) {
      profiles_[i].force = corrected_force(profiles_[i].force, {gates_[i], gates_[i + 1]},
                                           responses_[i], sweep_.around(i), k_);
    }
  }

  template <class V>
  void settle_faces() {
    const auto put = [&](int face, const Settled<Real>& settled) {
      set_volumes(faces_[face], settled.volume);
      crossing_salinity_[face] = settled.salinity;
    };
    const auto slope = [&](int i) { return profiles_[inside(i)].salt_slope; };
    for (int i = first_face(); i <= last_face(); ++i) {
      put(i, settle<V>(volumes(faces_[i]), gates_[i], sweep_.at(i), cell(i - 1), cell(i),
                       {slope(i - 1), slope(i)}, pace_));
    }
    if (periodic_) return;
    put(0, settle_end<V>(drivers_.end.left, ends_.left, sweep_.at(0), cell(0), slope(0), pace_,
                         tally_.end.left));
    put(count_, settle_end<V>(drivers_.end.right, ends_.right, sweep_.at(count_), cell(count_ - 1),
                              slope(count_ - 1), pace_, tally_.end.right));
  }

  template <class V>
  void update_cells() {
    for (int i = 0; i < count_; ++i) {
      const Balance<Real> balance = {{faces_[i], faces_[i + 1]},
                                     profiles_[i].force,
                                     {crossing_salinity_[i], crossing_salinity_[i + 1]},
                                     profiles_[i].salt_slope};
      Real entrained = 0;
      next_[i] = advance<V>(next_[i], stencil(i), balance, sources_[i], k_, pace_, entrained);
      tally_.entrained += entrained;
      if (!sides_.empty()) accumulate(tally_.side, apply_sides<V>(next_[i], lateral(i)));
    }
  }

  void disperse(bool is_lower) {
    const auto disperser = [&](int i) {
      const auto both = dispersers(cell(i), next_[i], Real(member_->dispersion[i]), k_, pace_);
      return layer_of(both, is_lower);
    };
    sweep_.solve([&](int i) { return disperser(i).link(); },
                 [&](const Link<Real>& whole) {
                   return solve_dispersion_ends(whole, is_lower, drivers_.end, pace_,
                                                tally_.end.left, tally_.end.right);
                 });
    for (int i = 0; i < count_; ++i) {
      layer_of(next_[i].salinity, is_lower) = disperser(i).dispersed(sweep_.around(i));
    }
  }

  const Member* member_ = nullptr;
  const Geometry* geometry_ = nullptr;
  int count_ = 0;
  bool periodic_ = false;
  Constants<Real> k_{};
  Pace<Real> pace_{};
  Drivers<Real> drivers_;
  std::vector<Side> sides_;
  Tally tally_;
  std::vector<State<Real>> state_;
  std::vector<State<Real>> next_;
  std::vector<Cell<Real>> cells_;  ///< with a ghost at each end
  std::vector<Sources<Real>> sources_;
  std::vector<Profile<Real>> profiles_;
  std::vector<Response<Real>> responses_;
  std::vector<Face<Real>> faces_;
  std::vector<Gate<Real>> gates_;
  std::vector<Layers<Real>> crossing_salinity_;
  Sides<EndFace<Real>> ends_{};
  Sweep<Real> sweep_;
};

}  // namespace

template <class Real>
std::unique_ptr<Stepper> make_reference_stepper() {
  return std::make_unique<Reference<Real>>();
}

template std::unique_ptr<Stepper> make_reference_stepper<float>();
template std::unique_ptr<Stepper> make_reference_stepper<double>();

}  // namespace halocline::cpu
