# Measures appending and chunks in the installed package, and writes parts.csv. Run it in this folder:
#   Rscript parts.R

source("workloads.R")

x <- workloads$mixed(1)
new_file <- function(extension = ".sdml") tempfile(fileext = extension)

for (rows in c(100, 10000)) {
  piece <- x[seq_len(rows), ]
  file <- new_file()
  for (parts in c(100, 1000)) {
    while (length(dir(paste0(file, ".parts"))) < parts) appendSDML(piece, file)
    ratio <- time_ratio(function() appendSDML(piece, file), function() writeSDML(piece, new_file()), 15)
    record("append", paste(parts, "parts"), paste(rows, "rows"), ratio)
  }
}

files <- c(indexed = new_file(), `no index` = new_file(), gzip = new_file(".gz"), zstd = new_file(".zst"))
for (file in files) writeSDML(x, file)
writeLines(utils::head(readLines(files[["indexed"]]), -1), files[["no index"]])
files[["100 parts"]] <- new_file()
for (start in 0:99 * 1e4) appendSDML(x[start + 1:1e4, ], files[["100 parts"]])
mebibytes <- as.numeric(object.size(x)) / 2^20
x <- NULL

for (name in names(files)) {
  file <- files[[name]]
  whole <- function() readSDML(file)
  for (size in c(1e3, 1e4, 1e5)) {
    ratio <- time_ratio(function() readSDMLChunks(file, nrow, size), whole, 3)
    record("chunks", sprintf("time for %d rows / one read", size), name, ratio)
  }
  growth <- peak_growth(sprintf("x <- readSDML('%s')", file))
  record("other", "peak memory to read / object", name, growth / mebibytes)
}
record("other", "read of 100 parts / of one file", "mixed", time_ratio(whole, function() readSDML(files[["indexed"]])))

write.csv(results, "parts.csv", row.names = FALSE)
