\name{convertSDML}
\alias{convertSDML}
\title{Convert Between StatDataML and Other Formats}
\description{
  Converts a file between any two formats, chosen by extension. Whatever the target cannot hold is
  an error or a warning that names it. The target is replaced as safely as by \code{\link{writeSDML}}.
}
\usage{convertSDML(from, to, ..., sheet = NULL, range = NULL, header = NULL)}
\arguments{
  \item{from, to}{Paths.}
  \item{...}{Must be empty.}
  \item{sheet}{The name or position of the one Gnumeric sheet to read.}
  \item{range}{The cells of the table, such as \code{"B3:F20"}. Blank rows and columns at its end
    are left off. By default the table is found.}
  \item{header}{Whether the table's first row holds its column names. By default it does if it is
    all text.}
}
\details{
  \tabular{ll}{
    \file{.sdml} \tab StatDataML\cr
    \file{.rds} \tab R's own format. Unlike the others, it is safe to read only if you trust it\cr
    \file{.sav}, \file{.zsav}, \file{.dta}, \file{.xpt} \tab SPSS, Stata and SAS, through the package haven\cr
    \file{.gnumeric} \tab Gnumeric\cr
    \file{.pmml}, \file{.aida}, \file{.tabsml} \tab See \code{\link{readDataDictionary}},
      \code{\link{readAIDA}} and \code{\link{readTabsML}}\cr
    \file{.xml} \tab As a source, whichever format its root element shows; as a target, StatDataML
  }
  Converting runs no promise and loads no package, and functions stay tied to their packages. A
  pointer from an RDS file is reset, with a warning.

  A copy from one StatDataML file to another keeps the description, and any \code{min} and \code{max}.

  A further \file{.gz}, \file{.bz2}, \file{.xz} or \file{.zst} means compression.
  \code{vignette("exchange", "StatDataML")} gives the types in each program, and how a table is
  found on a sheet.
}
\value{\code{to}, invisibly.}
\examples{
file <- tempfile(fileext = ".sdml")
convertSDML(system.file("extdata", "orders.gnumeric", package = "StatDataML"), file)
readSDML(file)

if (requireNamespace("haven", quietly = TRUE)) {
  stata <- convertSDML(file, tempfile(fileext = ".dta"))
  unlink(stata)
}
unlink(file)
}
\keyword{file}
