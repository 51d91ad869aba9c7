\name{writeSDML}
\alias{writeSDML}
\title{Write an Object as StatDataML}
\description{
  Writes an object so that \code{\link{readSDML}} gives back an identical one, in a UTF-8 file that
  is valid against version 1.0 of the StatDataML DTD.
}
\usage{
writeSDML(x, file = "", textdata = NULL, dtd = NULL, sep = " &#x000A;&#x000D;",
  na.string = "NA", null.string = "NULL", posinf.string = "+Inf",
  neginf.string = "-Inf", nan.string = "NaN", true = "1", false = "0",
  title = deparse(substitute(x)), source = "R", version = " ", date = NULL,
  comment = " ", properties = NULL, ...,
  unsupported = c("error", "drop", "reset"), promises = c("force", "keep"),
  compress = NULL, sync = FALSE,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive()))
}
\arguments{
  \item{x}{The object.}
  \item{file}{A path, a connection, or \code{""} for the console. A connection that is not open is
    opened, and closed afterwards.}
  \item{textdata}{\code{TRUE} writes values as blocks of text, and \code{FALSE} as one element each.
    \code{NULL} chooses elements for strings and times, and text for the rest. An array that text
    cannot hold exactly is always written as elements.}
  \item{dtd}{The DTD for a DOCTYPE to name. By default there is no DOCTYPE, since some parsers
    fail if they cannot fetch the DTD. A copy of it is at
    \code{system.file("dtd", "StatDataML.dtd", package = "StatDataML")}.}
  \item{sep}{The characters that may separate values in a block of text; the first is used.
    Character references such as \samp{&#x000A;} are understood.}
  \item{na.string, null.string, posinf.string, neginf.string, nan.string, true, false}{How a block of
    text spells \code{NA}, the empty string, \code{Inf}, \code{-Inf}, \code{NaN}, \code{TRUE} and
    \code{FALSE}.}
  \item{title, source, version, date, comment}{Text for the description. The default \code{date} is
    the current time in ISO 8601. With a fixed one, the same object gives the same bytes.}
  \item{properties}{A list to store in the description. Anything else is wrapped in a list.}
  \item{...}{Must be empty.}
  \item{unsupported}{What to do with external pointers and weak references, which no file can hold.
    \code{"error"} names the place of the first. \code{"reset"} does what \code{saveRDS} does: a
    pointer keeps its tag, protected value and attributes, and loses its address. That is enough for
    lme4 fits, memoised functions and Biostrings. \code{"drop"} leaves them out, with \code{NULL} in
    their place in a list; it also leaves out bare byte code. Both warn with a list of the places.}
  \item{promises}{What to do with arguments that a function has not used yet. \code{"force"}
    evaluates the ones that a caller supplied, so that they have their values in another R session.
    \code{"keep"} runs nothing.}
  \item{compress}{\code{"gzip"} (or \code{TRUE}), \code{"bzip2"}, \code{"xz"}, \code{"zstd"} or \code{"none"} (or
    \code{FALSE}). \code{NULL} goes by the extension: \file{.gz}, \file{.bz2}, \file{.xz} or \file{.zst}.}
  \item{sync}{If \code{TRUE}, waits until the file and its folder are on the disk, so that a power
    cut loses nothing. It has no effect on a connection.}
  \item{threads, progress}{See the options in \link{StatDataML-package}.}
}
\details{
  Environments come back with equal contents and the same sharing and cycles, and with their active
  bindings and promises. \code{missing} and \code{substitute} answer as they do after \code{readRDS}.
  \code{promises = "force"} never evaluates a default, nor an argument whose expression names a
  default that is still unevaluated. A promise that fails stays a promise.

  Reference class objects and hash tables need no \code{unsupported} argument. The pointers that
  data.table and readr keep as caches are left out without a warning.

  A text connection that was opened with an \code{encoding} gets the document in ASCII, with
  character references for all other characters, so that it is right in any encoding.

  A file is written under a temporary name in the same folder and renamed when it is complete, so an
  error, a full disk, an interrupt or a kill leaves the old file whole. A kill can leave
  \file{.sdml-*.tmp} behind. The new file gets the old one's permissions, access list and
  extended attributes. Symbolic links are followed; other hard links keep the old content. Devices and
  pipes are written directly, and a connection gets nothing until the whole document exists.
}
\value{\code{NULL}, invisibly.}
\seealso{\code{\link{readSDML}}, \link{StatDataML-limits}, \code{vignette("format", "StatDataML")}}
\examples{
writeSDML(c(a = 0.1, b = NA, c = Inf), title = "Three values")

file <- tempfile(fileext = ".sdml.gz")
model <- lm(mpg ~ wt, mtcars)
writeSDML(model, file)
coef(readSDML(file))
unlink(file)
}
\keyword{file}
