\name{inferMission}
\alias{inferMission}
\alias{fitLifetimes}
\alias{missionBand}
\title{A mission's reliability from test data, with its uncertainty}
\description{
\code{inferMission} takes pass-or-fail tests by type and phase, and needs no lifetimes.
\code{fitLifetimes} fits a law to each type's failure times, and \code{missionBand} carries the
uncertainty of those fits through to R(t).
}
\usage{
inferMission(mission, tests, alpha = 1, beta = 1, level = 0.9, draws = NULL, seed = 0,
             workers = NULL, evidence = FALSE)
fitLifetimes(test.data, dist = "weibull", level = 0.9, timeUnit = NULL)
missionBand(mission, test.data, dist = "weibull", level = 0.9, points = 200,
            draws = NULL, seed = 0, workers = NULL)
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
\item{test.data}{a list of failure times by type; or a data frame, or a file's name, with the
  columns \code{type}, \code{time} and, if need be, \code{censored}.}
\item{dist}{\code{"weibull"}, \code{"exponential"}, \code{"lognormal"} or \code{"gamma"}; or a list
  of those by type.}
\item{timeUnit}{the unit to fit in, if the times state theirs, as a \code{difftime} does.}
\item{points}{about how many times the band has.}
}
\value{
A data frame. \code{inferMission} gives a row for the mission up to each phase's end, with the
posterior predictive \code{reliability}, the interval \code{low} to \code{high}, and the one-sided
limit \code{at_least}. \code{fitLifetimes} gives a row for each parameter. \code{missionBand} gives
a curve with \code{low} and \code{high}, which \code{plot} draws.
}
\examples{
mission <- createMission(createPhase("run", 100, ~ a | b))
tests <- data.frame(type = "T1", phase = "run", tested = 20, survived = 19)
if (pmscoreAvailable()) inferMission(mission, tests, draws = 1000)
}
