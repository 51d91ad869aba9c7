# Writes a file of over 4 GiB, and reads parts of it in a process whose address space is capped at
# 1 GiB. It needs 5 GB in the temporary folder, so CI does not run it.

library(StatDataML)
set.seed(1)
column <- rnorm(1e7)
frame <- list2DF(c(setNames(rep(list(column), 24), paste0("x", 1:24)), list(last = -column)))
file <- tempfile()
writeSDML(frame, file)

code <- c(
  "library(StatDataML)",
  sprintf("x <- readSDML('%s', select = 'last')", file),
  sprintf("tail <- readSDML('%s', select = c('x1', 'last'), rows = 9999999:1e7)", file),
  "set.seed(1); expected <- rnorm(1e7)",
  "cat('exact:', identical(x$last, -expected), identical(tail$x1, expected[9999999:1e7]), '\\n')",
  "cat(grep('VmHWM', readLines('/proc/self/status'), value = TRUE), '\\n')"
)
script <- tempfile()
writeLines(code, script)
cat("file:", round(file.size(file) / 2^30, 2), "GiB\n")
system(paste("ulimit -v 1048576; OPENBLAS_NUM_THREADS=1 Rscript", script))

# The last rows, against those of a 100 MB file with the same columns.
small <- tempfile()
writeSDML(frame[1:205000, ], small)
seconds <- function(path, rows) system.time(for (i in 1:20) readSDML(path, rows = rows - 99:0))[["elapsed"]]
ratio <- median(replicate(7, seconds(file, 1e7) / seconds(small, 205000)))
cat("last 100 rows, over their time in a file of", round(file.size(small) / 1e6), "MB:", round(ratio, 2), "\n")
