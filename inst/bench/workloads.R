# The data and the measures that the benchmarks share.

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
