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
#' each part. Move or copy the file and its folder together. If the file was an ordinary one, it
#' becomes the first part. One from another program or from release 1.0-27 is first written again.
#'
#' [convertSDML()] joins the parts into one file. [writeSDML()] replaces the list of links, and leaves
#' the parts where they are. Delete their folder yourself when you no longer need it.
#'
#' @section Which rows fit:
#' The new rows must have the same columns, in the same order, with the same types and attributes. New
#' levels are added to a factor. Any other difference is an error that names the column, and nothing
#' changes. The table keeps its own class and attributes.
#'
#' Some columns cannot be split, and are refused: time series, S4 objects, lists that hold
#' environments, and classes with attributes that may describe single rows, such as sf's geometry.
#' Ungroup a grouped tibble first. A data.table loses its key.
#'
#' Row names that repeat are made unique, as in `rbind()`. If you read only some `rows`, they are made
#' unique among those rows.
#'
#' @section Safety:
#' If R is killed during an append, the file holds the old table or the new one. Several processes may
#' append at once: they take turns, by a lock on the file `.lock` in the folder. A killed append can
#' leave a part that no link names, which does no harm.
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
  if (!is_string(file) || !nzchar(file)) {
    abort("`file` must be a path")
  }
  request <- list(
    x = x,
    appends = TRUE,
    description = description_strings(title, source, date, version, comment),
    properties = if (is.null(properties) || is.list(properties)) properties else list(properties),
    promises = "force",
    sync = check_flag(sync),
    utf8 = is_utf8_locale()
  )
  write_native(write_sdml, c(work_settings(threads, progress), request), file, compress)
}
