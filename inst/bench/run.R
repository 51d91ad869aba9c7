# Measures the installed package against its peers, and writes results.csv. Run it in this folder:
#   Rscript run.R
# Octave is measured too if SDML_OCTAVE_DIR names the folder that tools/build-octave made.

library(StatDataML)
data.table::setDTthreads(2)
options(StatDataML.threads = 2)
set.seed(1)

vocabulary <- vapply(
  sample(4:12, 5000, TRUE),
  function(size) paste(sample(letters, size, TRUE), collapse = ""),
  ""
)
some_words <- function(n, among = vocabulary) sample(among, n, replace = TRUE)

# Each takes a scale, which is 1 for the size in the vignette.
workloads <- list(
  mixed = function(scale) {
    n <- 1e6 * scale
    data.frame(
      normal = rnorm(n),
      uniform = runif(n),
      price = round(rlnorm(n, 3), 2),
      id = 7L * seq_len(n),
      count = rpois(n, 20),
      flag = sample(c(TRUE, FALSE, NA), n, TRUE),
      group = factor(some_words(n, vocabulary[1:50])),
      word = some_words(n),
      time = .POSIXct(1.6e9 + sample.int(1e8, n, TRUE), "UTC")
    )
  },
  doubles = function(scale) data.frame(normal = rnorm(5e6 * scale)),
  wide = function(scale) as.data.frame(matrix(round(runif(5e6 * scale), 3), nrow = 1000)),
  text = function(scale) {
    data.frame(line = paste(some_words(1e6 * scale), some_words(1e6 * scale), sample(1e6 * scale)))
  },
  records = function(scale) {
    Map(
      function(id, word) list(id = id, word = word, at = runif(2)),
      seq_len(5e4 * scale),
      some_words(5e4 * scale)
    )
  }
)

elapsed <- function(work) {
  invisible(gc())
  start <- Sys.time()
  work()
  as.numeric(Sys.time() - start, units = "secs")
}

# The two take turns, so that a busy moment on the machine slows both.
time_ratio <- function(ours, peer, times = 7) median(replicate(times, elapsed(ours) / elapsed(peer)))

# The growth in peak memory, in MiB, that `work` causes in a new R process after `setup`. Linux only.
peak_growth <- function(work, setup = "invisible()") {
  code <- c(
    "library(StatDataML)",
    setup,
    "invisible(gc()); cat(5, file = '/proc/self/clear_refs')",
    "peak <- function() as.numeric(gsub('[^0-9]', '', grep('VmHWM', readLines('/proc/self/status'), value = TRUE)))",
    "before <- peak()",
    work,
    "cat((peak() - before) / 1024)"
  )
  as.numeric(system2("Rscript", c(rbind("-e", shQuote(code))), stdout = TRUE))
}

results <- NULL
record <- function(group, measure, workload, value) {
  results <<- rbind(results, data.frame(group, measure, workload, value = signif(value, 3)))
  cat(group, measure, workload, signif(value, 3), "\n")
}
sdml <- tempfile()
peer <- tempfile()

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
