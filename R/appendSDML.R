#' Add rows to a table in a file
#'
#' @description
#' `appendSDML()` adds the rows of a data frame to a file, and creates the file if there is none.
#' [readSDML()] then returns one table, as `rbind()` would. Use it for a table that grows, or that is
#' larger than memory.
#'
#' ```r
#' appendSDML(cars[1:20, ], "cars.sdml")
#' appendSDML(cars[21:50, ], "cars.sdml")
#' nrow(readSDML("cars.sdml"))
#' #> [1] 50
#' ```
#'
#' @section Where the rows go:
#' The rows become a new part in a folder beside the file, such as `cars.sdml.parts`. Each part is an
#' ordinary StatDataML file. The file itself holds only the description, the column types and a link to
#' each part. If the file was an ordinary one, it becomes the first part. One from another program or
#' from release 1.0-27 is first written again.
#'
#' Move, copy or rename the file and its folder together: `old.sdml` finds its parts in `old.sdml.parts`.
#' Each link has the checksum of its part. So a part that is missing, swapped or edited is an error that
#' names it. Links from release 2.1.0 get their checksums at the next append, which reads each part once.
#'
#' [convertSDML()] joins the parts into one file, and can remove them. [writeSDML()] replaces the list
#' of links, and leaves the parts where they are.
#'
#' @section Which rows fit:
#' The new rows must have the table's columns. They may differ in these ways:
#'
#' | The new rows have | The table then |
#' |---|---|
#' | The columns in another order | Keeps its order. Each column needs a name of its own for this |
#' | Integers, doubles or 64-bit integers, where it has another of these | Takes the type that holds every value |
#' | A column that is all `NA`, or no rows | Keeps its type |
#' | Values in a column that was all `NA` so far | Takes their type |
#' | Another time zone or display format | Keeps its own |
#' | data.table's `IDate` for `Date`, or the other way round | Keeps its class |
#' | A `difftime` in another unit | Keeps its unit, or changes to seconds if that unit would round a value |
#' | New levels, codes or value labels | Adds them, if they agree with its own |
#' | New levels of an ordered factor | Puts them in their place, if the two orders leave no doubt |
#'
#' No part is written again for this. A column that changes its type is read once, to check its values.
#' The table also keeps its own class and attributes, whatever those of the new data frame are.
#'
#' Any other difference in a column is an error that names it, and nothing changes. Examples are text in
#' a column of numbers, and another `label` or `units`. A vctrs record, such as a date of the package
#' clock, must have the same attributes as in the table. So its precision and its zone cannot change.
#'
#' Some columns cannot be split, and are refused: time series, S4 objects, lists that hold
#' environments, and classes with attributes that may describe single rows, such as sf's geometry.
#' Ungroup a grouped tibble first. A data.table loses its key.
#'
#' Row names that repeat are made unique, as in `rbind()`. If you read only some `rows`, they are made
#' unique among those rows.
#'
#' @section Safety:
#' After an error, no row has been added, so you can try again. After a warning, they all have been. If R
#' is killed during an append, the file holds the old table or the new one. A killed append can leave a
#' part that no link names, which does no harm.
#'
#' A new folder of parts gets its owner and permissions from the file. If you take a permission from the
#' file later, the next append takes it from the folder too.
#'
#' Several processes may append at once. They take turns, by a `flock()` on the file `.lock` in the
#' folder. That is safe on a local disk. Appends from several machines need a file system that shares
#' its locks, and shows each machine the newest file. This is what their manuals say; the package has
#' not been tested on them.
#'
#' | File system | Appends from several machines | Manual |
#' |---|---|---|
#' | NFS on Linux | Safe if mounted with `lookupcache=none`, and without `nolock` or `local_lock` | flock(2), nfs(5) |
#' | SMB on Linux | Safe from Linux 5.5, if mounted without `nobrl` | flock(2), mount.cifs(8) |
#' | Lustre | Safe if mounted with `flock`. With `localflock`, rows can be lost | mount.lustre(8) |
#' | A bucket that is mounted as a folder | Not safe: its clients do not coordinate | s3fs |
#'
#' If a file system has no locks at all, you get an error that says so.
#'
#' @param x A data frame.
#' @param file A path.
#' @param title,source,version,date,comment,properties The description, as in [writeSDML()]. It goes in
#'   the new part. The table keeps the description that it was created with.
#' @param compress How to compress the new part, as in [writeSDML()].
#' @inheritParams writeSDML
#' @return `NULL`, invisibly.
#' @seealso [readSDMLChunks()], `vignette("large-data", "StatDataML")`
#' @examples
#' folder <- tempfile()
#' dir.create(folder)
#' file <- file.path(folder, "iris.sdml")
#' for (part in split(iris, iris$Species)) appendSDML(part, file)
#' readSDML(file, rows = 49:52)
#' list.files(folder, recursive = TRUE)
#' unlink(folder, recursive = TRUE)
#' @export
appendSDML <- function(
  x,
  file,
  ...,
  title = deparse(substitute(x), nlines = 20),
  source = "R",
  version = " ",
  date = NULL,
  comment = " ",
  properties = NULL,
  compress = NULL,
  sync = FALSE,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  check_no_dots(...)
  if (!is.data.frame(x)) {
    abort("`x` must be a data frame")
  }
  check_path(file)
  if (missing(title)) {
    title <- default_title(substitute(x))
  }
  request <- list(
    x = x,
    appends = TRUE,
    description = description_strings(title, source, date, version, comment),
    properties = as_properties(properties),
    promises = "force",
    sync = check_flag(sync),
    utf8 = is_utf8_locale()
  )
  write_native(write_sdml, c(work_settings(threads, progress), request), file, compress)
  warn_of_other_format(file)
}
