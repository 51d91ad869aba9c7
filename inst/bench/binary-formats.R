# Measures the installed package against qs2 and fst, and writes binary-formats.csv. Run it in this folder:
#   Rscript binary-formats.R

source("workloads.R")
invisible(fst::threads_fst(2))

sdml <- tempfile()
other <- tempfile()
peers <- list(
  qs2 = list(
    write = function(x) qs2::qs_save(x, other, nthreads = 2),
    read = function() qs2::qs_read(other, nthreads = 2)
  ),
  fst = list(write = function(x) fst::write_fst(x, other), read = function() fst::read_fst(other))
)

for (peer in names(peers)) {
  for (name in c("mixed", "doubles", "wide", "text")) {
    x <- workloads[[name]](1)
    ratio <- time_ratio(function() writeSDML(x, sdml), function() peers[[peer]]$write(x))
    record("binary", paste("write /", peer), name, ratio)
    # No reader may find its strings in R's cache.
    x <- NULL
    record("binary", paste("read /", peer), name, time_ratio(function() readSDML(sdml), peers[[peer]]$read))
    record("binary", paste("size /", peer), name, file.size(sdml) / file.size(other))
  }
}

write.csv(results, "binary-formats.csv", row.names = FALSE)
