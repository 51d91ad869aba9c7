\name{readSDML}
\alias{readSDML}
\title{Read a StatDataML File}
\description{
  Reads the object in a StatDataML file, or some of its columns and rows. Files from other programs
  and from every earlier release of this package are read too.
}
\usage{
readSDML(file = "", text = NULL, validate = FALSE, read.description = FALSE, ...,
  select = NULL, rows = NULL, element = NULL, int64 = c("double", "integer64"),
  code = getOption("StatDataML.code", "keep"),
  tz = "", encoding = NULL, limit = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive()))
}
\arguments{
  \item{file}{A path, a URL, a connection or a raw vector. Compression by gzip, bzip2, xz or zstd is found
    from the content. URLs, connections and pipes are first copied to a temporary file. A
    connection that is not open is opened, and closed afterwards.}
  \item{text}{The document itself, as lines of text, instead of \code{file}.}
  \item{validate}{If \code{TRUE}, any error that \code{\link{validateSDML}} finds stops the read.
    Otherwise a file may depart from the DTD wherever its meaning stays clear.}
  \item{read.description}{If \code{TRUE}, the result gets the attribute \code{SDMLdescription}: a
    list of \code{title}, \code{source}, \code{date}, \code{version}, \code{comment},
    \code{creator} and \code{properties}. If there is no dataset, an empty list carries it.}
  \item{...}{The arguments of \code{XML::xmlTreeParse}, which release 1.0-27 passed on. They are
    accepted and, apart from \code{encoding} and \code{asText}, ignored. Any other name is an error.}
  \item{select}{The names or positions of the columns, or list elements, to read.}
  \item{rows}{The rows to read from a data frame, matrix or vector, such as \code{101:200} or
    \code{c(7, 2)}.}
  \item{element}{The way down to one node of a nested list, such as \code{c("waves", "second")}.
    Only that node is read, and \code{select} and \code{rows} apply to it.}
  \item{int64}{What another program's integers become if they do not fit in 32 bits.
    \code{"double"} warns if any is rounded. \code{"integer64"} keeps them exact, for use with the
    package bit64. A file that says it holds 64-bit integers is never rounded.}
  \item{code}{What to do about functions and other code in the file: \code{"keep"}, \code{"load"} or
    \code{"refuse"}. See below.}
  \item{tz}{The zone of times that have neither an offset nor a \code{tzone} property. The default
    is the local zone. A time that clocks showed twice is taken as the first, and one that they
    skipped is an error.}
  \item{encoding}{Overrides the encoding that the file declares, but not a byte-order mark. A file
    that declares none is UTF-8; if it cannot be, it is read as Windows-1252, with a warning.}
  \item{limit}{The most bytes that a compressed file may expand to; see \link{StatDataML-limits}.}
  \item{threads, progress}{See the options in \link{StatDataML-package}.}
}
\details{
  A part is what \code{x[rows, select, drop = FALSE]} would give on the whole object. Plain columns
  also keep their labels, units and the like. The rest of the file is passed over, and its values
  are not checked. A large plain or zstd file has an index, so the time depends only on the part.

  Some classes, such as those of zoo, sf and lubridate, have their own \code{[} method. Such a column
  or object is read whole and then cut by that method, so load its package first. If the package is
  not loaded, a warning or an error names the column.

  In files from other programs:
  \itemize{
    \item A value outside the stated \code{min} and \code{max} gives a warning.
    \item A factor keeps codes other than 1, 2, 3 in the attribute \code{SDMLcodes}, and a cyclic
      mode in \code{SDMLcyclic}. \code{\link{writeSDML}} writes both back.
    \item The \code{info} of values becomes the attribute \code{info}, \code{NA} where there is none.
  }
}
\section{Code in a file}{
  Reading evaluates nothing from the file. But the result can hold code, and using the result can
  run it: printing a list of class \code{nls} calls the functions in the list, and looking at a
  variable in an environment runs its promise or active binding. So does writing the environment
  again, unless you give \code{promises = "keep"}.
  \describe{
    \item{\code{"keep"}}{Code comes back as code, and no package is loaded. If a function belongs to
      a package that is not loaded, an empty environment stands in for it, with a warning.}
    \item{\code{"load"}}{Loads the packages that the file names, as \code{readRDS} does. Use it for
      your own models and plots.}
    \item{\code{"refuse"}}{Use it for files from strangers. A function, call, formula, symbol,
      promise, active binding or pointer is an error that names its place. So is one of R's own
      environments, except the global or base one as the parent of another. Classes still come
      back, so the methods of your installed packages run on the data, and R may load the package
      that an S4 class names when you use the object.}
  }
}
\value{The object, or \code{NULL} if the file has no dataset.}
\seealso{\code{\link{writeSDML}}, \code{\link{inspectSDML}}, \link{StatDataML-limits}}
\examples{
file <- tempfile(fileext = ".sdml")
writeSDML(iris, file)
identical(readSDML(file), iris)
readSDML(file, select = c("Species", "Petal.Length"), rows = 50:52)
unlink(file)

str(readSDML(system.file("extdata", "clinic.sdml", package = "StatDataML")))
}
\keyword{file}
