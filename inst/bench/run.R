# Measures the installed package against its peers, and writes results.csv. Run it in this folder:
#   Rscript run.R
# Octave is measured too if SDML_OCTAVE_DIR names the folder that tools/build-octave made.

source("workloads.R")

sdml <- tempfile()
peer <- tempfile()

# nolint start: object_usage_linter. lintr does not look in workloads.R.
# Reading comes after the data are gone, so that no reader finds its strings in R's cache.
against_csv <- function(group, name, ..., scale = 1, compress = "none", times = 7) {
  x <- workloads[[name]](scale)
  csv <- paste0(peer, if (compress == "gzip") ".csv.gz")
  ours <- function() writeSDML(x, sdml, ..., compress = compress)
  record(group, "write / fwrite", name, time_ratio(ours, function() data.table::fwrite(x, csv), times))
  record(group, "size / CSV", name, file.size(sdml) / file.size(csv))
  stopifnot(identical(readSDML(sdml), x))
  x <- NULL
  read_csv <- function() data.table::fread(csv, sep = ",")
  if (compress == "gzip") {
    read_csv <- function() data.table::fread(cmd = paste("gzip -dc", csv), sep = ",")
  }
  record(group, "read / fread", name, time_ratio(function() readSDML(sdml), read_csv, times))
}
# nolint end

for (name in c("mixed", "doubles", "wide", "text")) {
  against_csv("default", name)
  against_csv("data", name, textdata = FALSE)
  against_csv("gzip", name, compress = "gzip", scale = 0.2, times = 3)
}

x <- workloads$records(1)
record(
  "other",
  "write / saveRDS",
  "records",
  time_ratio(function() writeSDML(x, sdml), function() saveRDS(x, peer))
)
record("other", "read / readRDS", "records", time_ratio(function() readSDML(sdml), function() readRDS(peer)))

x <- workloads$mixed(1)
writeSDML(x, sdml)
saveRDS(x, peer, compress = FALSE)
whole <- function() readSDML(sdml)
record(
  "other",
  "one column / whole file",
  "mixed",
  time_ratio(function() readSDML(sdml, select = "count"), whole)
)
record("other", "inspect / whole file", "mixed", time_ratio(function() inspectSDML(sdml), whole))
last_rows <- function(file) function() readSDML(file, rows = nrow(x) - 99:0)
record("other", "last 100 rows / whole file", "mixed", time_ratio(last_rows(sdml), whole))
in_pieces <- function() for (at in 0:49) readSDML(sdml, rows = at * 2e4 + 1:2e4)
record("other", "50 pieces / whole file", "mixed", time_ratio(in_pieces, whole))
filtered <- function() readSDML(sdml, where = ~ count > 31)
record("other", "1% of the rows by where / whole file", "mixed", time_ratio(filtered, whole))

rds <- tempfile()
for (compress in c("gzip", "zstd")) {
  packed <- tempfile()
  read_packed <- function() readSDML(packed)
  write_packed <- function() writeSDML(x, packed, compress = compress)
  record("rds", "write / saveRDS", compress, time_ratio(write_packed, function() saveRDS(x, rds), 3))
  record("rds", "size / RDS", compress, file.size(packed) / file.size(rds))
  record("rds", "read / readRDS", compress, time_ratio(read_packed, function() readRDS(rds)))
  record("rds", "last 100 rows / whole file", compress, time_ratio(last_rows(packed), read_packed))
}

mebibytes <- as.numeric(object.size(x)) / 2^20
record(
  "other",
  "peak memory to read / object",
  "mixed",
  peak_growth(sprintf("x <- readSDML('%s')", sdml)) / mebibytes
)
record(
  "other",
  "extra MiB to write",
  "mixed",
  peak_growth(sprintf("writeSDML(x, '%s')", sdml), sprintf("x <- readRDS('%s')", peer))
)

for (name in c("mixed", "wide", "records")) {
  large <- workloads[[name]](if (name == "records") 10 else 4)
  small <- workloads[[name]](if (name == "records") 1 else 0.4)
  record(
    "scaling",
    "write",
    name,
    time_ratio(function() writeSDML(large, sdml), function() writeSDML(small, peer), 5)
  )
  large <- small <- x <- NULL
  record("scaling", "read", name, time_ratio(function() readSDML(sdml), function() readSDML(peer), 5))
}

if (nzchar(Sys.getenv("SDML_OCTAVE_DIR"))) {
  writeSDML(workloads$doubles(1)$normal, sdml)
  code <- sprintf(
    "addpath('%s'); readsdml('%s'); tic; x = readsdml('%2$s'); disp(toc)",
    Sys.getenv("SDML_OCTAVE_DIR"),
    sdml
  )
  in_octave <- function() {
    as.numeric(system2("octave-cli", c("--no-history", "--eval", shQuote(code)), stdout = TRUE))
  }
  record("other", "read in Octave / in R", "doubles", median(replicate(7, in_octave() / elapsed(whole))))
}

write.csv(results, "results.csv", row.names = FALSE)
