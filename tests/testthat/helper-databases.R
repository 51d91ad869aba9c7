# tools/with-postgresql and tools/with-mariadb start the servers.
server_of <- function(variable) {
  skip_if(!nzchar(Sys.getenv(variable)), paste(variable, "names no server"))
  Sys.getenv(variable)
}

# A new connection that has no table `t`. It is closed at the end of the test.
connect <- function(driver, ..., frame = parent.frame()) {
  skip_if_not_installed(driver)
  open <- DBI::dbConnect
  postgresql <- function(own, ...) {
    open(own, host = server_of("SDML_POSTGRESQL"), user = "tester", password = "sesame", dbname = "postgres", ...)
  }
  mariadb <- function(own) {
    open(own, unix.socket = server_of("SDML_MARIADB_SOCKET"), username = "tester", dbname = "sdml")
  }
  conn <- switch(
    driver,
    RSQLite = open(RSQLite::SQLite(), ":memory:", ...),
    duckdb = open(duckdb::duckdb(), ...),
    RPostgreSQL = postgresql(RPostgreSQL::PostgreSQL()),
    RPostgres = postgresql(RPostgres::Postgres(), ...),
    RMariaDB = mariadb(RMariaDB::MariaDB()),
    RMySQL = mariadb(RMySQL::MySQL())
  )
  withr::defer(DBI::dbDisconnect(conn), frame)
  run_sql(conn, if (startsWith(driver, "RPostgre")) "SET client_min_messages = error", "DROP TABLE IF EXISTS t")
  conn
}

run_sql <- function(conn, ...) for (statement in c(...)) run_statement(conn, statement)

exported <- function(conn, ..., size = 2) {
  readSDML(dbExportSDML(conn, ..., file = tempfile(fileext = ".sdml"), size = size))
}

loaded <- function(conn, x, ..., name = "t", size = 2) dbImportSDML(conn, name, converted(x, "sdml"), ..., size = size)

# The server's own text for a column of `t`, in the order of `id`.
server_text <- function(conn, column = "v") {
  type <- if (inherits(conn, c("MariaDBConnection", "MySQLConnection"))) "CHAR" else "TEXT"
  as.character(unlist(query_rows(conn, sprintf("SELECT CAST(%s AS %s) FROM t ORDER BY id", column, type))))
}

table_names <- function(conn) sort(as.character(DBI::dbListTables(conn)))
