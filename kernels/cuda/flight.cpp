#include "cuda/flight.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "cuda/launcher.hpp"
#include "probing.hpp"
#include "works.hpp"

namespace halocline::cuda {
namespace {

template <class T>
std::size_t bytes_of(const std::vector<T>& values) {
  return values.size() * sizeof(T);
}

/// The ends of three stretches of a member's memory, which starts with its Channel.
struct Extents {
  std::size_t copied;
  std::size_t zeroed;
  std::size_t all;
};

/// Points `channel`'s own arrays into `memory`.
template <class Real>
Extents lay_out(Channel<Real>& channel, std::byte* memory, const Member& member, Path path) {
  const Shape shape = shape_of(member);
  const int cells = shape.cells;
  const int blocks = blocks_for(shape, path);
  Partition parts(memory);
  const auto place = [&](int places, auto&... tiles) {
    ((tiles.data = parts.take<Real>(tiles.bytes(places))), ...);
    return parts.bytes();
  };
  Staging<Real>& staging = channel.staging;
  parts.take<Channel<Real>>(sizeof channel);
  channel.sides = parts.take<scheme::Side>(member.sides.size() * sizeof(scheme::Side));
  if (!member.dispersion.empty()) place(cells, channel.dispersion);
  const std::size_t copied = place(cells, channel.state, channel.manning);
  // Without salinity, that part of the next state is never written.
  place(cells, channel.next);
  // A tile keeps rows of its own for its halo.
  const int row_places = path == Path::tiled ? blocks * tile_block : cells;
  if (path == Path::tiled && shape.variant.implicit) {
    // Both passes of the step read the rows. Shared ones come from the cache, and copies would not.
    channel.row_index = {parts.take<int>(row_places * sizeof(int)),
                         parts.take<int>(row_places * sizeof(int))};
  } else {
    place(row_places, channel.current_row.lower, channel.current_row.upper);
  }
  const std::size_t zeroed = parts.bytes();
  if (shape.disperses) place(cells, staging.conductance);
  if (path != Path::resident) {
    place((shape.disperses ? cells : blocks) + 1, staging.links, staging.values);
    staging.block_tally = parts.take<CellTally<Real>>(blocks * sizeof(CellTally<Real>));
  }
  if (path == Path::staged) {
    staging.exchange = parts.take<Real>(exchange_bytes<Real>(shape.variant, cells));
    place(cells, staging.sources, staging.left_edge, staging.force, staging.response, staging.rate);
  }
  return {copied, zeroed, parts.bytes()};
}

template <class Real>
std::size_t own_bytes(const Member& member, Path path) {
  Channel<Real> channel{};
  return lay_out(channel, nullptr, member, path).all;
}

/// Includes the member's part in the results of the two launches that may be under way: a state,
/// and a sample that is smaller.
template <class Real>
Load own_load(const Job& job, Path path) {
  const Member& member = job.member();
  const std::size_t cells = member.geometry->cells();
  const std::size_t states = job.sampling().serves_stops ? 2 * cells : cells;
  const std::size_t results = 2 * (sizeof(Bulletin) + states * sizeof(scheme::State<Real>));
  return {1, own_bytes<Real>(member, path) + results,
          job.held_bytes() + bytes_of(member.bed_manning) + bytes_of(member.dispersion) +
              cells * sizeof(scheme::State<double>) + results};
}

/// One device thread would be slow to find a late start in a long record.
template <class Real>
void find_cursors(const Member& member, const Geometry& geometry, const scheme::Ledger& ledger,
                  Drivers<Real>& drivers, std::vector<scheme::Side>& sides) {
  const scheme::Step none = {0, ledger.time};
  Drivers<Real> on_host;
  on_host.load(member, geometry);
  on_host.drive(ledger, none, member.settings.cell_length);
  drivers.cursor = on_host.cursor;
  drivers.wind_cursor = on_host.wind_cursor;
  for (std::size_t i = 0; i < sides.size(); ++i) {
    mean_of(member.sides[i].inflow.view(), ledger.time, ledger.time, sides[i].inflow_cursor);
    mean_of(member.sides[i].salinity.view(), ledger.time, ledger.time, sides[i].salinity_cursor);
  }
}

}  // namespace

GeometryLayout::GeometryLayout(const Geometry& geometry, std::byte* memory) {
  Partition parts(memory);
  rows = parts.take<scheme::Row<double>>(bytes_of(geometry.rows));
  first_row = parts.take<int>(bytes_of(geometry.first_row));
  face_bed = parts.take<double>(bytes_of(geometry.face_bed));
  bytes = parts.bytes();
}

Load& Load::operator+=(const Load& other) {
  members += other.members;
  device_bytes += other.device_bytes;
  host_bytes += other.host_bytes;
  return *this;
}

Load& Load::operator-=(const Load& other) {
  members -= other.members;
  device_bytes -= other.device_bytes;
  host_bytes -= other.host_bytes;
  return *this;
}

std::size_t Load::room_for(const Load& each, const Load& limit) const {
  std::size_t room = SIZE_MAX;
  for (const auto part : {&Load::members, &Load::device_bytes, &Load::host_bytes}) {
    const std::size_t free = limit.*part - std::min(this->*part, limit.*part);
    if (each.*part > 0) room = std::min(room, free / each.*part);
  }
  return room;
}

template <class Real>
Load Uploader<Real>::cost(const Passenger& passenger, Path path) const {
  const Member& member = passenger.job->member();
  Load total = own_load<Real>(*passenger.job, path);
  std::vector<const void*> counted;
  const auto add_if_new = [&](const void* original, std::size_t bytes) {
    if (shared_.contains(original) || std::ranges::count(counted, original) > 0) return;
    counted.push_back(original);
    total += {0, bytes, bytes};
  };
  const Geometry& geometry = *member.geometry_at(passenger.state().ledger.time);
  add_if_new(&geometry, GeometryLayout(geometry).bytes);
  if (geometry.base) add_if_new(geometry.base.get(), GeometryLayout(*geometry.base).bytes);
  member.for_each_signal([&](const Signal& signal) {
    if (signal.pieces) add_if_new(signal.pieces.get(), bytes_of(*signal.pieces));
  });
  return total;
}

template <class Real>
std::shared_ptr<const Upload> Uploader<Real>::allocate(std::size_t bytes, const Load& load,
                                                       std::shared_ptr<const void> original) {
  auto made = std::make_unique<Upload>(
      Upload{device_memory(bytes, uplink_.stream()), load, std::move(original)});
  load_ += load;
  return {made.release(), [this](const Upload* gone) {
            load_ -= gone->load;
            shared_.erase(gone->original.get());
            delete gone;
          }};
}

/// The device's copy of `original`, which `fill` makes if there is none.
template <class Real>
template <class Fill>
std::byte* Uploader<Real>::share(Flight<Real>& flight, const std::shared_ptr<const void>& original,
                                 std::size_t bytes, const Fill& fill) {
  std::weak_ptr<const Upload>& known = shared_[original.get()];
  std::shared_ptr<const Upload> copy = known.lock();
  if (!copy) {
    known = copy = allocate(bytes, {0, bytes, bytes}, original);
    fill(copy->memory.get());
  }
  flight.uploads.push_back(copy);
  return copy->memory.get();
}

template <class Real>
GeometryLayout Uploader<Real>::share_geometry(Flight<Real>& flight,
                                              const std::shared_ptr<const Geometry>& original) {
  const Geometry& geometry = *original;
  const auto fill = [&](std::byte* memory) {
    const GeometryLayout to(geometry, memory);
    uplink_.send(to.rows, geometry.rows.data(), bytes_of(geometry.rows));
    uplink_.send(to.first_row, geometry.first_row.data(), bytes_of(geometry.first_row));
    uplink_.send(to.face_bed, geometry.face_bed.data(), bytes_of(geometry.face_bed));
  };
  return GeometryLayout(geometry, share(flight, original, GeometryLayout(geometry).bytes, fill));
}

template <class Real>
scheme::SignalView Uploader<Real>::share_signal(Flight<Real>& flight, const Signal& signal) {
  scheme::SignalView view = signal.view();
  if (view.count == 0) return view;
  const std::size_t bytes = bytes_of(*signal.pieces);
  const auto fill = [&](std::byte* memory) { uplink_.send(memory, view.pieces, bytes); };
  view.pieces = reinterpret_cast<const scheme::Piece*>(share(flight, signal.pieces, bytes, fill));
  return view;
}

template <class Real>
std::shared_ptr<Flight<Real>> Uploader<Real>::board(Passenger passenger, std::size_t stop,
                                                    Path path) {
  const Job& job = *passenger.job;
  const Member& member = job.member();
  const MemberState& start = passenger.state();
  const std::shared_ptr<const Geometry>& geometry = member.geometry_at(start.ledger.time);
  auto flight = std::make_shared<Flight<Real>>();
  flight->uploads = {allocate(own_bytes<Real>(member, path), own_load<Real>(job, path), {})};
  std::byte* memory = flight->uploads.front()->memory.get();
  flight->job = std::move(passenger.job);
  flight->channel = reinterpret_cast<Channel<Real>*>(memory);
  flight->geometry = geometry.get();
  flight->until = next_change(member, start.ledger.time);
  flight->next_probe = first_probe(job.probes(), start.ledger.time);
  flight->ledger = start.ledger;
  flight->stop = stop;
  flight->last_state = std::chrono::steady_clock::now();

  Channel<Real> channel{};
  const Extents extent = lay_out(channel, memory, member, path);
  channel.settings = member.settings;
  channel.k = scheme::make_constants<Real>(member.settings);
  channel.cells = geometry->cells();
  channel.window = window_of(0, 1, channel.cells, member.settings);
  channel.datum = geometry->datum;
  channel.side_count = static_cast<int>(member.sides.size());
  channel.ledger = start.ledger;
  channel.stop = static_cast<int>(stop);
  channel.until = flight->until;
  channel.next_probe = static_cast<int>(flight->next_probe);
  const GeometryLayout own = share_geometry(*flight, geometry);
  const GeometryLayout base = geometry->base ? share_geometry(*flight, geometry->base) : own;
  channel.own_tables = {own.rows, own.first_row};
  channel.base_tables = {base.rows, base.first_row};
  channel.face_bed = own.face_bed;
  const auto table_of = [&](int cell) {
    const bool is_own = geometry->first_row[cell + 1] > geometry->first_row[cell];
    return scheme::Table<double>{
        is_own ? own.rows + geometry->first_row[cell] : base.rows + geometry->base->first_row[cell],
        geometry->table(cell).count};
  };
  const auto view = [&](const Signal& signal) { return share_signal(*flight, signal); };
  channel.drivers.load(member, *geometry, table_of, view);
  std::vector<scheme::Side> sides;
  load_sides(member, sides, view);
  find_cursors(member, *geometry, start.ledger, channel.drivers, sides);

  image_.assign(extent.copied, {});
  const auto in_image = [&]<class T>(T* on_device) {
    return reinterpret_cast<T*>(image_.data() + (reinterpret_cast<std::byte*>(on_device) - memory));
  };
  std::memcpy(image_.data(), &channel, sizeof channel);
  if (!sides.empty()) std::memcpy(in_image(channel.sides), sides.data(), bytes_of(sides));
  const auto put = [&](auto tiles, int cell, const auto& record) {
    tiles.data = in_image(tiles.data);
    tiles.put(cell, record);
  };
  for (int i = 0; i < geometry->cells(); ++i) {
    put(channel.state, i, state_of<Real>(start, i));
    put(channel.manning, i, value_or_zero<Real>(member.bed_manning, i));
    if (!member.dispersion.empty()) put(channel.dispersion, i, Real(member.dispersion[i]));
  }
  uplink_.send(memory, image_.data(), extent.copied);
  HALOCLINE_CHECK(cudaMemsetAsync(memory + extent.copied, 0, extent.zeroed - extent.copied,
                                  uplink_.stream().get()));
  return flight;
}

template class Uploader<float>;
template class Uploader<double>;

}  // namespace halocline::cuda
