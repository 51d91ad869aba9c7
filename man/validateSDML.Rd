\name{validateSDML}
\alias{validateSDML}
\title{List the Problems in a StatDataML File}
\description{
  Checks that a file is well-formed XML. Checks it against the grammar of the DTD, which need not be on disk, and for what a DTD cannot
  check: counts against dimensions, values against types and ranges, and codes against labels.
}
\usage{
validateSDML(file = "", text = NULL, ..., encoding = NULL, limit = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive()))
}
\arguments{
  \item{file}{A path, a URL, a connection or a raw vector; see \code{\link{readSDML}}.}
  \item{text}{The document itself, as lines of text, instead of \code{file}.}
  \item{...}{Must be empty.}
  \item{encoding}{Overrides the encoding that the file declares.}
  \item{limit}{The most bytes that a compressed file may expand to; see \link{StatDataML-limits}.}
  \item{threads, progress}{See the options in \link{StatDataML-package}.}
}
\details{
  It also finds malformed factors, data frames and time series, in a file of any size. Checking goes
  on after a bad value or node, and stops only where the XML itself is broken.

  Values are not kept in memory, though names and levels are. There is one exception: a file that
  holds R code or environments, and at most ten million values, is also loaded to see whether R
  accepts them.

  A large file holds checksums. A block that has changed since it was written gives a warning that
  names its column and rows.

  Another namespace and a prefix are warnings. The dialects from before 2003
  can be read, but are errors here, since they break the DTD.
}
\value{
  A data frame with the columns \code{line}, \code{column}, \code{path}, \code{severity}
  (\code{"error"} or \code{"warning"}) and \code{message}. It has no rows for a good file.
}
\seealso{\code{\link{readSDML}}}
\examples{
lines <- readLines(system.file("extdata", "clinic.sdml", package = "StatDataML"))
validateSDML(text = lines)
validateSDML(text = sub("10 20", "10 30", sub(">72<", ">720<", lines)))
}
\keyword{file}
