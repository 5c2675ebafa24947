\name{crosscheckMission}
\alias{crosscheckMission}
\title{Check each phase against ReliabilityTheory}
\description{
Compares each phase's own survival signature, row by row, with the one that ReliabilityTheory's
\code{computeSystemSurvivalSignature} gives. It needs that package, and rpy2 in the program's
Python; \command{pmsbridge doctor} says what is missing.

Only structure is compared, so a standby is checked as the same vote, and repair and replacement play
no part.
}
\usage{
crosscheckMission(mission, maxSeconds = 120)
}
\arguments{
\item{mission}{a mission, a lone system or formula, or the name of a file.}
\item{maxSeconds}{a phase that the package is forecast to need longer for is not checked.}
}
\value{
A data frame with a row for each pass of each phase. Its \code{status} is \code{"agrees"}, \code{"differs"}, with
the rows in \code{differences}, \code{"not checked"}, with the \code{reason}, or \code{"skipped"}
for a phase that needs nothing. \code{route} says
how the phase was put to the package.
}
\examples{
\donttest{
if (pmscoreAvailable()) crosscheckMission(~ atleast(3, a, b, c, d))
}
}
