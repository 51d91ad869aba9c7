# The core's own tests have the random housekeeping, and a fault at each system call.

grown <- function(values, folder, name = "log.sdml") appended(lapply(values, function(v) data.frame(v)), folder, name)

# Runs `code` in a child in which the system call `fault` fails, and gives what that says.
with_fault <- function(code, fault, only = NULL) {
  skip_without("strace")
  launcher <- paste("strace -f -o /dev/null", if (!is.null(only)) paste("-P", only), paste0("-e inject=", fault))
  in_child(sprintf("cat(tryCatch({ %s; 'done' }, condition = function(c) paste(class(c)[1], c$reason)))", code),
           launcher = launcher)
}

test_that("a table from 2.1.0 is renamed with its folder, and takes appends under its new name", {
  folder <- new_folder()
  file.copy(list.files(test_path("fixtures", "2.1.0", "parts"), full.names = TRUE), folder, recursive = TRUE)
  paths <- file.path(folder, c("table.sdml", "old.sdml"))
  expected <- readSDML(paths[1])
  file.rename(paste0(paths[1], c("", ".parts")), paste0(paths[2], c("", ".parts")))
  appended(list(expected[3:2, ], expected[1, ]), folder, compress = "zstd")
  expect_identical(readSDML(paths[2], validate = TRUE), expected)
  appendSDML(expected, paths[2])
  expect_identical(readSDML(paths[2]), rbind(expected, expected))
})

test_that("xmllint joins a table that has been renamed and widened", {
  folder <- new_folder()
  file <- appended(list(data.frame(a = 1L, b = NA)), folder)
  file.rename(paste0(file, c("", ".parts")), file.path(folder, c("new.sdml", "new.sdml.parts")))
  file <- appended(list(data.frame(b = "x", a = 0.5)), folder, "new.sdml")
  expect_identical(readSDML(joined_by_xmllint(file), validate = TRUE), data.frame(a = c(1, 0.5), b = c(NA, "x")))
  expect_true(is_dtd_valid(parts_of(file)))
})

test_that("joining in place takes turns with appends, and can remove the parts", {
  skip_on_os("windows")
  folder <- new_folder()
  file <- grown(0L, folder)
  writer <- parallel::mcparallel(grown(1:100, folder))
  while (is.null(parallel::mccollect(writer, wait = FALSE))) convertSDML(file, file, remove_parts = TRUE)
  convertSDML(file, file, remove_parts = TRUE)
  expect_identical(readSDML(file)$v, 0:100)
  expect_identical(list.files(folder, all.files = TRUE, no.. = TRUE), "log.sdml")
  expect_refusal(convertSDML(file, file.path(folder, "other.sdml"), remove_parts = TRUE), "the same StatDataML file")
})

test_that("a missing lock is an error, and a folder that does not sync is a warning", {
  folder <- normalizePath(new_folder())
  file <- grown(1, folder)
  append <- sprintf("appendSDML(data.frame(v = 2), '%s', sync = TRUE)", file)
  expect_match(with_fault(append, "flock:error=ENOLCK"), "^sdml_error .*does not support locks")
  expect_match(with_fault(append, "statx:error=ESTALE", file), "^sdml_error .*Stale")
  expect_identical(readSDML(file)$v, 1)
  said <- with_fault(append, "fsync:error=EIO:when=2", folder)
  expect_match(said, "^sdml_warning the file was written")
  expect_identical(readSDML(file)$v, c(1, 2))
})

test_that("the folder of parts is as open as its file, whatever the umask", {
  skip_on_os("windows")
  for (modes in list(c("600", "700"), c("664", "775"))) {
    writeSDML(cars, file <- file.path(new_folder(), "cars.sdml"))
    Sys.chmod(file, modes[1], use_umask = FALSE)
    appendSDML(cars, file)
    expect_identical(format(file.mode(paste0(file, c("", ".parts")))), modes)
  }
  Sys.chmod(file, "640", use_umask = FALSE)
  appendSDML(cars, file)
  expect_identical(format(file.mode(paste0(file, ".parts"))), "750")
  skip_without("setfacl")
  writeSDML(cars, file <- file.path(new_folder(), "cars.sdml"))
  skip_if(system2("setfacl", c("-m u:12345:r,o::-", file), stderr = FALSE) != 0, "there are no access lists here")
  appendSDML(cars, file)
  rights <- system2("getfacl", c("-np", paste0(file, ".parts")), stdout = TRUE)
  expect_true(all(c("user:12345:r-x", "other::---") %in% rights))
})

test_that("temporary files are cleared away once their writer cannot be alive", {
  folder <- new_folder()
  file <- file.path(folder, "a.sdml")
  temporaries <- function() list.files(folder, "tmp$", all.files = TRUE)
  with_fault(sprintf("writeSDML(1, '%s')", file), "rename,renameat,renameat2:signal=KILL")
  expect_length(killed <- temporaries(), 1)
  running <- sub("-[0-9]+-(.{6}[.]tmp)$", sprintf("-%d-\\1", Sys.getpid()), killed)
  kept <- c(running, ".sdml-elsewhere-1-recent.tmp", ".sdml-of-the-user.tmp")
  old <- c(".sdml-elsewhere-1-abcdef.tmp", ".sdml-abcdef.tmp")
  file.create(file.path(folder, c(kept, old)))
  Sys.setFileTime(file.path(folder, c(old, kept[-2])), Sys.time() - 2 * 86400)
  writeSDML(1, file)
  expect_setequal(temporaries(), kept)
})

test_that("code is refused in a table that is being joined", {
  folder <- new_folder()
  file <- appended(list(data.frame(v = I(list(1))), data.frame(v = I(list(quote(f(x)))))), folder)
  withr::local_options(StatDataML.code = "refuse")
  expect_refusal(convertSDML(file, joined <- file.path(folder, "joined.sdml")), "in \\$v\\[\\[2\\]\\]: found a call")
  expect_false(file.exists(joined))
  expect_identical(readSDML(convertSDML(grown(1:2, folder), joined))$v, 1:2)
})

test_that("a false count of rows takes no memory", {
  skip_on_os("mac")
  file <- grown(1:2, new_folder())
  writeLines(sub("<textdata>1 1<", "<textdata>1 2000000000<", readLines(file), fixed = TRUE), file)
  reads <- sprintf("writeLines(tryCatch(%s('%s'%s), sdml_error = function(e) e$reason))",
                   c("readSDMLChunks", "readSDML"), file, c(", nrow, 1", ""))
  said <- in_child(reads, "export OPENBLAS_NUM_THREADS=1; ulimit -v 2097152")
  expect_match(said, "000002.sdml\" does not fit the table: it has 1 row, and not 2000000000")
})

test_that("the default title has the code, but not the data in it", {
  title_of <- function(code) paste(default_title(str2lang(code)), collapse = "")
  for (code in c("head(cars[1:9, ], 3)", "x", "5", "seq(1, 10, 2)", "f(x[-1], NULL, a = TRUE)", "c(x, y)")) {
    expect_identical(title_of(code), code)
  }
  expected <- c(
    "fetch(password = 'secret') |> head(2)" = "head(fetch(password = ...), 2)",
    "data.frame(a = c(1, -2, NA), b = base::list(k = 1))" = "data.frame(a = ..., b = ...)",
    "c(x, 31, 32)" = "c(x, ...)",
    "tribble(~a, ~b, 1, 2, 3, 4)" = "tribble(~a, ~b, ...)",
    "(function(key = 'secret', n) g('secret'))()" = "(function(key = ..., n) g(...))()"
  )
  expect_identical(vapply(names(expected), title_of, ""), expected)
  file <- file.path(new_folder(), "a.sdml")
  do.call(appendSDML, list(data.frame(v = "secret"), file))
  expect_identical(inspectSDML(file)$description$title, "...")
  eval(bquote(writeSDML(nrow(.(cars)) + (.(function() "secret"))()[0] %in% .(1:3), file)))
  expect_identical(inspectSDML(file)$description$title, "nrow(...) + (...)()[0] %in% ...")
})
