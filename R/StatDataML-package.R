#' Statistical data in XML
#'
#' @description
#' This package saves R objects in StatDataML, an XML format by Meyer, Leisch, Hothorn and Hornik.
#' [readSDML()] returns the object that you gave to [writeSDML()], and any program with an XML parser
#' can read the file. Start with `vignette("StatDataML")`.
#'
#' ```r
#' writeSDML(iris, "iris.sdml")
#' identical(readSDML("iris.sdml"), iris)
#' #> [1] TRUE
#' ```
#'
#' @section Options:
#' - `StatDataML.threads` is the default for `threads`. If you leave it unset, the package uses all
#'   cores, but no more than 8 and no more than `OMP_THREAD_LIMIT`. Under `R CMD check` it uses at most
#'   two. The number of threads changes the speed, never the result.
#' - `StatDataML.code` is the default for `code` in [readSDML()]. If you set it to `"refuse"`,
#'   [convertSDML()] refuses code too.
#' - `StatDataML.progress` is the default for `progress`, which shows a bar once the work has taken two
#'   seconds. If you leave it unset, only interactive sessions show a bar.
#'
#' @section Errors and warnings:
#' Errors have the class `sdml_error`, and warnings have the class `sdml_warning`. You can catch them
#' and look at these fields, where they are known:
#'
#' - `reason` is the message without its place.
#' - `file` is the file. If the problem is in a file that it links to, `part` names that one.
#' - `line` and `column` give the place in the text. The column counts bytes of UTF-8.
#' - `path` gives the place in the object. There, `$name` and `[[2]]` are elements, and `@name` is an
#'   attribute.
#'
#' @seealso [StatDataML-limits]
#' @examples
#' failure <- tryCatch(readSDML(text = "<html/>"), sdml_error = identity)
#' failure$line
#' failure$reason
#' @name StatDataML-package
#' @aliases StatDataML sdml_error sdml_warning
#' @useDynLib StatDataML, .registration = TRUE
#' @keywords package
NULL

#' Limits on what is read and written
#'
#' @description
#' These limits stop a damaged or hostile file from using up your memory or your time. If a file passes
#' one, you get an [sdml_error] that names it. There is no limit on the size of a file.
#'
#' ```r
#' writeSDML(numeric(1e5), "zeros.sdml.gz")
#' x <- try(readSDML("zeros.sdml.gz", limit = 1000), silent = TRUE)
#' attr(x, "condition")$reason
#' #> [1] "the compressed data expand to over 1000 bytes; raise `limit` if you trust the file"
#' ```
#'
#' @section StatDataML:
#' | What | Limit |
#' |---|---|
#' | Lists and attributes inside each other | 10,000 |
#' | The same, in Python, in chunks, in a table of parts, or written from Octave | 500 |
#' | Calls inside each other | 10,000 |
#' | Values in one array | 2^52 |
#' | One string | 2^31 - 1 bytes |
#' | One number or time | 1 MiB |
#' | A separator or DTD name that you write | 512 KiB |
#' | One tag, comment or DOCTYPE | 64 MiB |
#' | Attributes on one tag | 1,000 |
#' | All that the entities in one file expand to | 16 MiB |
#' | The dictionary of an xz or zstd stream | 256 MiB |
#' | Problems that one validation lists | 10,000 |
#'
#' A compressed file is refused once it has expanded to more than 64 GiB and also to more than 10,000
#' times its size. The parts of a table count together. Use the argument `limit` to set another number
#' of bytes.
#'
#' A file cannot claim memory that it does not fill. The reader believes the `size` of an array only if
#' the rest of the file is long enough to hold that many values. In a compressed file, a vector grows
#' as its values arrive. It is never more than eight times their number, or 65,536 if that is more.
#'
#' The reader never fetches a DTD. It expands an entity only if the file declares it as plain text. An
#' external or nested entity is an error where it is used.
#'
#' @section Links:
#' A link must be a relative path that stays inside the folder of its own file, even through symbolic
#' links. Use the argument `root` to allow another folder. A file on a disk never opens a URL,
#' and a file on a server links only to files under its own folder there.
#'
#' | What | Limit |
#' |---|---|
#' | Links and fallbacks inside each other | 16 |
#' | Times that one read opens a file that it has opened before | 10,000 |
#' | Text that it reads from those files again | 256 MiB, or 20 times the text that it has read once, if that is more |
#'
#' `limit` replaces the last of these too. A file that includes itself is an error.
#'
#' @section Objects:
#' Some objects can crash R when you use them. The package neither reads nor writes these:
#'
#' - a factor whose codes are not among its levels, or whose levels are not strings;
#' - a data frame whose columns and row names differ in length;
#' - an attribute that R would not set, such as a `tsp` that no longer fits the length;
#' - an environment that is its own ancestor;
#' - an object of class `UserDefinedDatabase`.
#'
#' Reading runs no code, but using the result can; see `code` in [readSDML()]. When functions share
#' code, the file stores it once. RDS does not, so an RDS copy can need much more room.
#'
#' @section Other formats:
#' All but CSV files are read whole into memory.
#'
#' | What | Limit |
#' |---|---|
#' | XML in one PMML, AIDA, TabsML or Gnumeric file | 1 GiB |
#' | Elements inside each other | 100 |
#' | Bins in one AIDA file | 20 million |
#' | Coordinates of an AIDA data point | 1,000 |
#' | Columns of a PMML taxonomy table | 100 |
#' | Brackets inside each other in a TabsML formula | 200 |
#' | One row of a CSV file | 64 MiB |
#' | Cells that the tables of a workbook span | 100 million |
#' | Cells that the sheets of an .xls or .ods file span, from the first filled one to the last | 10 million |
#' | The XML that is read of an .xlsx or .ods file | 200 times its size, but at least 64 MiB and at most 1 GiB |
#' | The text in all its cells, or in those of an .xls file | 256 MiB |
#' | Its distinct strings | 10 million |
#' | One tag or run of text in it | 16 MiB |
#'
#' @name StatDataML-limits
#' @keywords misc
NULL
