# Measures the memory that three million rows take into and out of each database whose driver is installed, and
# writes their lines of databases.csv. Run it in this folder:
#   ../../tools/with-postgresql ../../tools/with-mariadb Rscript databases.R [DRIVER...]

source("workloads.R")

postgresql <- "host = Sys.getenv('SDML_POSTGRESQL'), user = 'tester', dbname = 'postgres'"
mariadb <- "unix.socket = Sys.getenv('SDML_MARIADB_SOCKET'), username = 'tester', dbname = 'sdml'"
drivers <- c(
  RSQLite = sprintf("RSQLite::SQLite(), '%s'", tempfile()),
  duckdb = sprintf("duckdb::duckdb('%s')", tempfile()),
  RMariaDB = paste("RMariaDB::MariaDB(),", mariadb),
  RPostgres = paste("RPostgres::Postgres(),", postgresql),
  RPostgreSQL = paste("RPostgreSQL::PostgreSQL(),", postgresql)
)
wanted <- if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else names(drivers)

writeSDML(workloads$mixed(3)[c("normal", "price", "id", "word")], file <- tempfile(fileext = ".sdml"))
for (name in Filter(function(name) nzchar(system.file(package = name)), wanted)) {
  connect <- sprintf("conn <- DBI::dbConnect(%s)", drivers[name])
  peak <- function(work, ...) peak_growth(sprintf(paste0("invisible(", work, ")"), ...), connect)
  record("database", "extra MiB to import", name, peak("dbImportSDML(conn, 't', '%s', overwrite = TRUE)", file))
  record("database", "extra MiB to export", name, peak("dbExportSDML(conn, 'SELECT * FROM t', tempfile())"))
  record("database", "extra MiB for dbGetQuery()", name, peak("DBI::dbGetQuery(conn, 'SELECT * FROM t')"))
}

earlier <- if (file.exists("databases.csv")) read.csv("databases.csv")
write.csv(rbind(earlier[!earlier$workload %in% results$workload, ], results), "databases.csv", row.names = FALSE)
