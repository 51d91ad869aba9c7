skip_if_not_installed("RSQLite")
skip_if_not_installed("bit64")

# tools/with-postgresql starts a server for these tests.
connect <- function(kind, frame = parent.frame()) {
  conn <- if (kind == "SQLite") {
    DBI::dbConnect(RSQLite::SQLite(), ":memory:", extended_types = TRUE)
  } else {
    skip_if(!nzchar(Sys.getenv("SDML_POSTGRESQL")), "there is no PostgreSQL server")
    host <- Sys.getenv("SDML_POSTGRESQL")
    DBI::dbConnect(RPostgreSQL::PostgreSQL(), host = host, user = "tester", password = "sesame", dbname = "postgres")
  }
  withr::defer(DBI::dbDisconnect(conn), frame)
  conn
}
exported <- function(conn, ...) readSDML(dbExportSDML(conn, ..., file = tempfile(fileext = ".sdml")))
stored <- function(x) converted(x, "sdml")

stock <- data.frame(
  id = 1:5,
  large = bit64::as.integer64(c(NA, NA, "1", "9223372036854775807", "-9007199254740993")),
  real = c(1, 2, 1 / 3, -Inf, 5e-324),
  note = c(NA, NA, "", "NULL", "\u00e9 '\"\\ {a,b}\n"),
  day = as.Date(c(NA, NA, "1899-12-31", "2020-02-29", "0001-01-01")),
  time = .POSIXct(c(NA, NA, -0.5, 1.6e9 + 0.25, 0), "UTC")
)

for (kind in c("SQLite", "PostgreSQL")) {
  test_that(paste("a table comes back from", kind, "in blocks of any size"), {
    conn <- connect(kind)
    x <- stock
    x$bytes <- list(NULL, NULL, raw(), as.raw(0:255), as.raw(1))
    expect_identical(dbImportSDML(conn, "stock", stored(x), size = 2), 5)
    for (size in c(1, 2, 5, 100)) {
      back <- exported(conn, "SELECT * FROM stock ORDER BY id;", size = size)
      expect_same(back[names(stock)], stock)
      expect_identical(bare_values(back$bytes), x$bytes)
    }
    expect_identical(dim(exported(conn, "SELECT * FROM stock WHERE id < 0")), c(0L, 7L))
  })

  test_that(paste("a file records its query of", kind, "and no secret"), {
    conn <- connect(kind)
    query <- "SELECT 1 AS one WHERE 'x' <> $1"
    file <- dbExportSDML(conn, query, tempfile(fileext = ".sdml"), params = list("hidden"))
    about <- attr(readSDML(file, read.description = TRUE), "SDMLdescription")$properties
    name <- if (kind == "SQLite") ":memory:" else "postgres"
    expect_identical(about[1:3], list(query = query, database_kind = kind, database_name = name))
    expect_s3_class(about$time, "POSIXct")
    expect_false(any(grepl("hidden|sesame", readLines(file))))

    before <- bytes_of(file)
    expect_refusal(dbExportSDML(conn, "SELECT * FROM absent", file), "the query failed: .*absent")
    expect_identical(bytes_of(file), before)
  })

  test_that(paste("an import into", kind, "is all or nothing"), {
    conn <- connect(kind)
    name <- "a\"); DROP TABLE b; --"
    rows <- function() exported(conn, paste("SELECT * FROM", DBI::dbQuoteIdentifier(conn, name)))
    x <- stats::setNames(data.frame(1:4, letters[1:4]), c(name, "$1 ?"))
    dbImportSDML(conn, name, stored(x[0, ]))
    expect_refusal(dbImportSDML(conn, name, stored(x)), "exists; give `append = TRUE`")
    dbImportSDML(conn, name, stored(rev(x)), append = TRUE)
    expect_identical(rows(), x)
    late <- function(id) if (any(id > 2)) stop("late") else id > 0
    expect_refusal(dbImportSDML(conn, name, stored(stock), where = ~ late(id), overwrite = TRUE, size = 2), "late")
    expect_refusal(dbImportSDML(conn, name, stored(cars), append = TRUE), "speed")
    expect_identical(rows(), x)
    dbImportSDML(conn, name, stored(cars), select = "dist", where = ~ speed > 24, overwrite = TRUE, size = 7)
    expect_identical(rows(), data.frame(dist = 85))
  })

  test_that(paste("what", kind, "cannot hold is reported"), {
    conn <- connect(kind)
    x <- data.frame(f = factor("a"), t = .POSIXct(0, "Asia/Tokyo"), n = structure(1, label = "N"), row.names = "r")
    losses <- "row names.*levels .* of f.*time zone .* of t.*\"label\" of n"
    expect_caveat(dbImportSDML(conn, "lossy", stored(x)), losses)
    expect_identical(exported(conn, "SELECT * FROM lossy"), data.frame(f = "a", t = .POSIXct(0, "UTC"), n = 1))
    expect_refusal(dbImportSDML(conn, "odd", stored(data.frame(z = 1i))), "complex column \"z\"")
    expect_refusal(dbImportSDML(conn, "odd", stored(1:3)), "data frames")
  })
}

test_that("SQLite's columns may widen from block to block, and its missing types are reported", {
  conn <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  on.exit(DBI::dbDisconnect(conn))
  x <- exported(conn, "VALUES (1, 1, NULL, NULL), (2.5, 9007199254740993, 'a', x'01')", size = 1)
  large <- bit64::as.integer64(c("1", "9007199254740993"))
  expect_identical(unname(as.list(x[1:3])), list(c(1, 2.5), large, c(NA, "a")))
  expect_identical(bare_values(x[[4]]), list(NULL, as.raw(1)))
  lossy <- data.frame(l = TRUE, d = .Date(1), n = NaN)
  expect_caveat(dbImportSDML(conn, "lossy", stored(lossy)), "the NaN .* of n; the logical type .* of l; .* of d")
  expect_refusal(dbExportSDML("conn", "SELECT 1", tempfile()), "`conn` must be")
})

test_that("PostgreSQL's own types are exact or reported", {
  conn <- connect("PostgreSQL")
  query <- "SELECT 12.50::numeric AS price, '1970-01-01 05:30:00.25+05:30'::timestamptz AS at,
    'infinity'::date AS never, '1 day'::interval AS span, 'NaN'::float8 AS nan, true AS flag -- a comment"
  expect_same(exported(conn, query), data.frame(
    price = 12.5, at = .POSIXct(0.25, "UTC"), never = .Date(Inf), span = "1 day", nan = NaN, flag = TRUE
  ))
  expect_caveat(exported(conn, "SELECT 1.2345678901234567891 AS long"), "digits of \"long\"")
  expect_identical(exported(conn, "SHOW client_encoding")[[1]], "UTF8")

  run_statement(conn, "CREATE TABLE typed (price numeric, code char(2), count integer)")
  dbImportSDML(conn, "typed", stored(data.frame(price = 0.1, code = "DE", count = 2)), append = TRUE)
  expect_identical(query_rows(conn, "SELECT concat(price, code, count) FROM typed")[[1]], "0.1DE2")
  expect_refusal(dbImportSDML(conn, "typed", stored(data.frame(count = 2.5)), append = TRUE), "2.5")
  expect_refusal(dbImportSDML(conn, "typed", stored(data.frame(code = "DEU")), append = TRUE), "too long")
})
