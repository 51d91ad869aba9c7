# Exports a table from SQLite with appendSDML(), and sums it by chunks, in a process whose address
# space is capped at a fraction of the table. It needs RSQLite, and 8 GB in the temporary folder.

rows <- 4e7
cap_mib <- 512
database <- tempfile()
file <- tempfile(fileext = ".sdml.zst")

connection <- DBI::dbConnect(RSQLite::SQLite(), database)
invisible(DBI::dbExecute(connection, sprintf(
  "CREATE TABLE t AS WITH RECURSIVE s(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM s WHERE id < %d)
   SELECT id, id %% 1000 / 8.0 AS a, id / 4.0 AS b, id %% 7 * 1.5 AS c, -id / 2.0 AS d,
   id * 0.1 AS e, 'k' || (id %% 50) AS f FROM s",
  rows
)))
expected <- DBI::dbGetQuery(connection, "SELECT sum(a) FROM t")[[1]]
DBI::dbDisconnect(connection)

capped <- bquote({
  library(StatDataML)
  connection <- DBI::dbConnect(RSQLite::SQLite(), .(database))
  query <- DBI::dbSendQuery(connection, "SELECT * FROM t")
  while (!DBI::dbHasCompleted(query)) appendSDML(DBI::dbFetch(query, 2e5), .(file))
  sums <- simplify2array(readSDMLChunks(.(file), function(x) c(sum(x$a), object.size(x))))
  cat("exact:", sum(sums[1, ]) == .(expected), "\ntable:", round(sum(sums[2, ]) / 2^20), "MiB\n")
  cat(grep("VmHWM", readLines("/proc/self/status"), value = TRUE), "\n")
})
script <- tempfile()
writeLines(deparse(capped, control = "digits17"), script)
system(sprintf("ulimit -v %d; OPENBLAS_NUM_THREADS=1 Rscript %s", cap_mib * 1024, script))
