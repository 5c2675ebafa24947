\name{inferMission}
\alias{inferMission}
\alias{fitLifetimes}
\alias{missionBand}
\title{A mission's reliability from test data, with its uncertainty}
\description{
\code{inferMission} takes pass-or-fail tests by type and phase, and needs no lifetimes.
\code{fitLifetimes} fits a distribution to each type's life data, and \code{missionBand} carries the
uncertainty of those fits through to R(t).
}
\usage{
inferMission(mission, tests, alpha = 1, beta = 1, level = 0.9, draws = NULL, seed = 0,
             workers = NULL, evidence = FALSE, columns = NULL, ignore = NULL,
             encoding = NULL)
fitLifetimes(test.data, dist = "weibull", level = 0.9, timeUnit = NULL, shape = NULL,
             type = NULL, columns = NULL, ignore = NULL, encoding = NULL)
missionBand(mission, test.data, dist = "weibull", level = 0.9, points = 200,
            draws = NULL, seed = 0, workers = NULL, shape = NULL, type = NULL,
            columns = NULL, ignore = NULL, encoding = NULL)
}
\arguments{
\item{mission}{a mission, a lone system or formula, or the name of a file.}
\item{tests}{a data frame, or a file's name, with the columns \code{type}, \code{phase},
  \code{tested} and \code{survived}.}
\item{alpha, beta}{the Beta prior: a number, or a list by type of a number or of numbers by phase.}
\item{level}{the intervals' credibility.}
\item{draws, seed}{how many draws to take from the posterior, and their seed.}
\item{workers}{how many processes to use.}
\item{evidence}{whether to give each type and phase's posterior instead.}
\item{test.data}{life data: failure times or a \code{Surv} object (right-, left- or
  interval-censored), or a list of those by type; or a data frame, or a file's name, with a column
  \code{time} (or \code{lower} and \code{upper}, or a \code{Surv} object) and, if need be,
  \code{type}, \code{count}, and \code{censored} or \code{status}. \code{missionBand} also takes
  the result of \code{fitLifetimes}.}
\item{dist}{\code{"weibull"}, \code{"exponential"}, \code{"lognormal"} or \code{"gamma"}; or a list
  of those by type.}
\item{timeUnit}{the unit to fit in, if the times state theirs, as a \code{difftime} does.}
\item{shape}{the known shape of a Weibull or gamma, or a list of those for some types.}
\item{type}{the type that the life data is for, if it names none; by default \code{"T1"}, or the
  mission's only type.}
\item{columns, ignore, encoding}{how to read the table: which heading is which column, as in
  \code{c(time = "Hours", failed = "cens")}; the headings to pass over; and a text file's encoding.}
\item{points}{about how many times the band has.}
}
\value{
A data frame. \code{inferMission} gives a row for the mission up to each phase's end, with the
posterior predictive \code{reliability}, the interval \code{low} to \code{high}, and the one-sided
limit \code{at_least}. \code{fitLifetimes} gives a row for each parameter, and serves as the
\code{lifetimes} of \code{\link{createMission}}. \code{missionBand} gives a curve with \code{low} and \code{high}, which \code{plot} draws.
}
\examples{
mission <- createMission(createPhase("run", 100, ~ a | b))
tests <- data.frame(type = "T1", phase = "run", tested = 20, survived = 19)
if (pmscoreAvailable()) inferMission(mission, tests, draws = 1000)

fans <- data.frame(time = c(150, 400), failed = c(TRUE, FALSE), count = c(1, 20))
if (pmscoreAvailable()) {
  fits <- fitLifetimes(fans, shape = 2)
  missionBand(mission, fits, points = 5, draws = 200)
}
}
