#include "ensemble/checkpoint.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <zlib.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "halocline/error.hpp"

namespace halocline::ensemble {
namespace {

constexpr std::uint64_t signature = 0x54504b434f4c4148;  // "HALOCKPT"

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

std::uint32_t extend_crc(std::uint32_t crc, std::span<const std::byte> bytes) {
  return crc32_z(crc, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void encode_bits(output::Encoder& encoder, const std::vector<bool>& bits) {
  std::vector<std::uint8_t> bytes((bits.size() + 7) / 8);
  for (std::size_t i = 0; i < bits.size(); ++i) bytes[i / 8] |= (bits[i] ? 1 : 0) << i % 8;
  encoder(bits.size(), bytes);
}

std::vector<bool> decode_bits(output::Decoder& decoder) {
  std::size_t count = 0;
  std::vector<std::uint8_t> bytes;
  decoder(count, bytes);
  if (count > 8 * bytes.size()) throw output::DamagedData();
  std::vector<bool> bits(count);
  for (std::size_t i = 0; i < count; ++i) bits[i] = (bytes[i / 8] >> i % 8 & 1) != 0;
  return bits;
}

Checkpoint decode_checkpoint(output::Decoder& decoder, const std::filesystem::path& path) {
  std::uint64_t mark = 0;
  std::uint32_t format = 0;
  decoder(mark, format);
  if (mark != signature) throw output::DamagedData();
  if (format > checkpoint_format) {
    throw InputError(fmt::format("{} has format {}; resume with the later Halocline that wrote it",
                                 path.string(), format));
  }
  std::string identity;
  decoder(identity);
  std::vector<bool> ended = decode_bits(decoder);
  std::map<std::size_t, Bookmark> bookmarks;
  for (std::size_t left = decoder.count(); left > 0; --left) {
    std::size_t member = 0;
    decoder(member);
    decode(decoder, bookmarks[member], format);
  }
  return {std::move(identity), std::move(ended), std::move(bookmarks), output::Statistics(decoder)};
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint) {
  const auto require = [&](bool done) {
    if (done) return;
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
  };
  File file(std::fopen(path.c_str(), "wbe"));
  require(file != nullptr);
  std::uint32_t crc = 0;
  output::Encoder encoder([&](std::span<const std::byte> bytes) {
    require(std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size());
    crc = extend_crc(crc, bytes);
  });
  encoder(signature, checkpoint_format, checkpoint.identity);
  encode_bits(encoder, checkpoint.ended);
  encoder(checkpoint.bookmarks.size());
  for (const auto& [member, bookmark] : checkpoint.bookmarks) {
    encoder(member);
    encode(encoder, bookmark);
  }
  checkpoint.statistics.encode(encoder);
  encoder.flush();
  encoder(crc);
  encoder.flush();
  require(std::fclose(file.release()) == 0);
}

std::optional<Checkpoint> read_checkpoint(const std::filesystem::path& path) {
  const File file(std::fopen(path.c_str(), "rbe"));
  if (!file) return std::nullopt;
  const auto read = [&](std::span<std::byte> bytes) {
    if (std::fread(bytes.data(), 1, bytes.size(), file.get()) != bytes.size()) {
      throw output::DamagedData();
    }
  };
  std::uint32_t crc = 0;
  std::uint32_t stored_crc = 0;
  struct stat status = {};
  if (fstat(fileno(file.get()), &status) != 0) return std::nullopt;
  output::Decoder decoder(
      [&](std::span<std::byte> bytes) {
        read(bytes);
        crc = extend_crc(crc, bytes);
      },
      std::max<std::size_t>(status.st_size, sizeof crc) - sizeof crc);
  try {
    Checkpoint checkpoint = decode_checkpoint(decoder, path);
    read(std::as_writable_bytes(std::span(&stored_crc, 1)));
    if (crc != stored_crc) return std::nullopt;
    return checkpoint;
  } catch (const output::DamagedData&) {
    return std::nullopt;
  }
}

}  // namespace halocline::ensemble
