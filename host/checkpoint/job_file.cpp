#include "host/checkpoint/job_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/checkpoint/old_formats.hpp"
#include "host/checkpoint/packed_bins.hpp"
#include "host/support/values.hpp"

template <class T>
struct nlohmann::adl_serializer<std::optional<T>> {
  static void to_json(json& out, const std::optional<T>& value) {
    out = value ? json(*value) : json();
  }
  static void from_json(const json& in, std::optional<T>& value) {
    value = in.is_null() ? std::nullopt : std::optional(in.get<T>());
  }
};

namespace ising {

using Fields = nlohmann::json;

constexpr std::uint32_t format_version = 5;

// These names are the format. A field that a file lacks has its default, and one that is unknown is
// passed over. So add to them freely, and rename none.
#define STORED NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT

void to_json(Fields& out, const BinnedSeries& series) {
  if (series.bins.size() == 0) return;
  out["origin"] = series.origin;
  out["bin_size"] = series.bin_size;
  out["bins"] = series.bins.size();
  out["columns"] = Fields::binary(packed(series));
  out["moments"] = series.bins.moments;
}

void from_json(const Fields& in, BinnedSeries& series) {
  if (in.is_null()) return;
  series = {in.at("origin"), in.at("bin_size"), {in.at("moments")}};
  if (in.contains("sums")) series.bins.sums = unpacked(in.at("sums").get_binary());
  if (in.contains("columns")) unpack(in.at("columns").get_binary(), in.at("bins"), series);
}

STORED(Odds, flips, bond)
STORED(Progress, sweep, series, lead_in, odds, last, starts_agree)
STORED(PointName, size, temperature, replica)
STORED(Shape, slices, slice_bytes)
STORED(Estimate, mean, error, tau, one_event, tau_is_unresolved, too_short, feels_start,
       with_cumulant)
STORED(Statistics, measurements, thermalization, origin, sums, sweeps_needed, settled, starts_agree)
STORED(Result, sweeps_done, statistics)
STORED(Extent, bytes, checksum)
STORED(Mark, path, extent)
STORED(OutputRecord, marks, written_as, is_closed)
STORED(JobHeading, options, picture_checksum, is_keyed_by_picture, model_place, model_checksum,
       records)

namespace {

void append(const SaveFile& file, const Fields& fields) {
  file.append_block(format_version, Fields::to_cbor(fields));
}

// Calls `use` with the fields of the block at `offset`, and with the block's end.
auto with_fields(const SaveFile& file, std::int64_t offset, auto use) try {
  const SaveFile::Block block = file.read_block(offset);
  check_possible(block.magic == SaveFile::magic && block.version == format_version);
  return use(Fields::from_cbor(block.body), block.end);
} catch (const Fields::exception&) {
  damaged("corrupt: its fields cannot be read");
}

StoredSave stored_at(const SaveFile& file, std::int64_t offset, std::int64_t end,
                     std::int64_t sweep, Shape shape) {
  return {sweep, shape, end - offset, [file = file.shared_from_this(), offset, shape] {
            return with_fields(*file, offset, [&](const Fields& fields, std::int64_t lattice) {
              return Save{fields.at("progress"), file->lattice_at(lattice, shape)};
            });
          }};
}

std::int64_t read_record(SavedJob& job, std::int64_t offset) {
  return with_fields(*job.file, offset, [&](const Fields& fields, std::int64_t end) {
    const PointName point = fields.value("point", PointName());
    check_possible(std::isfinite(point.temperature));
    if (fields.contains("outputs")) {
      OutputRecord earlier = std::exchange(job.outputs, fields.at("outputs"));
      for (const auto& [option, mark] : job.outputs.marks) earlier.marks[option] = mark;
      job.outputs.marks = std::move(earlier.marks);
    }
    if (fields.contains("row")) {
      Result row = fields.at("row");
      fields.at("estimates").get_to(row.statistics.estimates);
      for (const Fields& value : fields.at("row").value("final", Fields()))
        row.final.push_back(value);
      job.rows[point] = row;
      job.saves.erase(point);
    }
    if (!fields.contains("lattice")) return end;
    const Progress progress = fields.at("progress");
    check_possible(progress.is_possible());
    end = job.file->check_lattice(end, fields.at("lattice"));
    job.saves[point] = stored_at(*job.file, offset, end, progress.sweep, fields.at("lattice"));
    return end;
  });
}

}  // namespace

SavedJob read_job(const std::string& name) {
  SavedJob job;
  job.file = SaveFile::open(name);
  const SaveFile::Block first = job.file->read_block(0);
  if (first.version > format_version) {
    throw BadValue(fmt::format(
        "the checkpoint has format {}, and this release reads up to {}; use a newer one",
        first.version, format_version));
  }
  if (first.version < format_version) return read_old_format(std::move(job), name);
  job.heading = with_fields(*job.file, 0, [](const Fields& fields, std::int64_t) {
    return fields.at("job").get<JobHeading>();
  });
  job.read_records(first.end, [&](std::int64_t offset) { return read_record(job, offset); });
  return job;
}

void append_heading(const SaveFile& file, const JobHeading& heading) {
  append(file, {{"job", heading}});
}

void append_outputs(const SaveFile& file, const OutputRecord& outputs) {
  append(file, {{"outputs", outputs}});
}

void append_row(const SaveFile& file, const PointName& point, const Result& row) {
  Fields fields{{"point", point}, {"row", row}, {"estimates", row.statistics.estimates}};
  fields["row"]["final"] = row.final;
  append(file, fields);
}

StoredSave append_save(const SaveFile& file, const PointName& point, Shape shape,
                       const Save& save) {
  const std::int64_t offset = file.size();
  append(file, {{"point", point}, {"progress", save.progress}, {"lattice", shape}});
  file.append_lattice(save.lattice);
  return stored_at(file, offset, file.size(), save.progress.sweep, shape);
}

}  // namespace ising
