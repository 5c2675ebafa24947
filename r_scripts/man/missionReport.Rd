\name{missionReport}
\alias{missionReport}
\title{A report for a design review}
\description{
Writes one HTML page that stands alone and is fit to print: the results, what to improve, the
diagrams, and the assumptions behind them.
}
\usage{
missionReport(mission, file, overwrite = FALSE)
}
\arguments{
\item{mission}{a mission, or the name of a file. Give the file if the page should carry its name and
  checksum.}
\item{file}{the \file{.html} file to write.}
\item{overwrite}{whether to replace a file that exists.}
}
\value{\code{file}, invisibly.}
\examples{
mission <- createMission(createPhase("run", 100, ~ a & (b | c)),
                         lifetimes = list(T1 = lifetime(rate = 0.001)))
\donttest{
if (pmscoreAvailable()) page <- missionReport(mission, tempfile(fileext = ".html"))
}
}
