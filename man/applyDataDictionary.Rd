\name{applyDataDictionary}
\alias{applyDataDictionary}
\title{Type a Data Frame by a PMML Data Dictionary}
\description{
  Gives each column the type of its field, turns declared missing values into \code{NA}, and reports
  invalid values by field and row.
}
\usage{applyDataDictionary(data, dictionary, ..., tz = "")}
\arguments{
  \item{data}{A data frame, whose columns may be text or already typed. Columns with no field stay
    as they are, and fields with no column give a warning.}
  \item{dictionary}{The result of \code{\link{readDataDictionary}}.}
  \item{...}{Must be empty.}
  \item{tz}{The zone of times with no offset. PMML assumes the local one.}
}
\details{
  \tabular{ll}{
    \code{string} \tab character; blanks at the end are dropped, those at the start count\cr
    \code{integer} \tab integer; double past 32 bits, and \code{integer64} past \eqn{2^{53}}{2^53}\cr
    \code{float}, \code{double} \tab double; a \code{float} is compared in single precision\cr
    \code{boolean} \tab logical\cr
    \code{date}, \code{dateDaysSince[]} \tab Date\cr
    \code{dateTime}, \code{dateTimeSecondsSince[]} \tab POSIXct\cr
    \code{time}, \code{timeSeconds} \tab difftime, in seconds
  }
  A categorical or ordinal field of strings or numbers becomes a factor, ordered if it is ordinal.
  Its levels are the valid values in the dictionary's order, or else the sorted values that occur.

  A value is invalid if it is not of the field's type, is declared invalid, lies outside all the
  intervals, or, where there are none, is not among the listed valid values. Blank text is missing
  in every type but \code{string}.

  \code{read.csv} changes some names and codes. A column that it renamed, such as \code{leg.length}
  for \dQuote{leg length}, is still found. A code such as \code{"01"} that it turned into 1 is matched
  if only one code fits. Otherwise a warning tells you to read that column with \code{colClasses}.

  A cyclic field gets the attribute \code{SDMLcyclic}, which \code{\link{writeSDML}} stores as the
  mode of a factor. A continuous one also gets \code{cycle}, its first and last value.
}
\value{
  \code{data}, typed. Invalid values become \code{NA}, with one warning, and the attribute
  \code{invalid} lists them all: \code{field}, \code{row} and \code{value}.
}
\examples{
sample <- function(name) system.file("extdata", name, package = "StatDataML")
dictionary <- readDataDictionary(sample("survey.pmml"))
survey <- applyDataDictionary(read.csv(sample("survey.csv")), dictionary)
survey
attr(survey, "invalid")
}
\keyword{manip}
