\name{predictReliability}
\alias{predictReliability}
\alias{predictReliabilityBounds}
\alias{systemSignature}
\alias{meanTimeToFailure}
\title{One phase: prediction from failure times, system signature and mean life}
\description{
The results of ReliabilityTheory's \code{nonParBayesSystemInference},
\code{nonParBayesSystemInferencePriorSets} and \code{computeSystemSignature}, for larger systems
and with any names. Data and priors are matched to types by name.
}
\usage{
predictReliability(at.times, system = survival.signature, test.data, alpha = 1,
                   beta = 1, phase = NULL, survival.signature, columns = NULL,
                   ignore = NULL, encoding = NULL)
predictReliabilityBounds(at.times, system = survival.signature, test.data,
                         nLower = 2, nUpper = 2, yLower = 0.5, yUpper = 0.5,
                         phase = NULL, survival.signature, columns = NULL,
                         ignore = NULL, encoding = NULL)
systemSignature(system, phase = NULL, frac = FALSE)
meanTimeToFailure(mission, phase = NULL)
}
\arguments{
\item{at.times}{the times to predict at.}
\item{system, mission}{a system, a formula, a mission, or the name of a file.
  The predictions also take a survival signature of one phase.
  \code{meanTimeToFailure} needs a mission with lifetimes.}
\item{survival.signature}{ReliabilityTheory's name for \code{system}.}
\item{test.data}{a list of failure times by type, or life data in another form that
  \code{\link{fitLifetimes}} takes. Each unit must be known to have worked or failed at each time.}
\item{alpha, beta}{the Beta prior: one number, one for each time, or a list or data frame of those
  by type.}
\item{nLower, nUpper, yLower, yUpper}{the range of the prior's strength and of its mean, in the
  same forms.}
\item{phase}{where the mission has several, the one to take on its own.}
\item{columns, ignore, encoding}{how to read the table: which heading is which column, as in
  \code{c(time = "Hours", failed = "cens")}; the headings to pass over; and a text file's encoding.}
\item{frac}{whether to give exact fractions, as text.}
}
\value{
A data frame of \code{t} and \code{reliability}, or of \code{t}, \code{lower} and \code{upper}.
\code{systemSignature} gives a vector: the probability that the i-th failure ends the system.
\code{meanTimeToFailure} gives a number.
}
\examples{
parallel <- data.frame(T1 = 0:2, Probability = c(0, 1, 1))
if (pmscoreAvailable()) predictReliability(c(2, 5), parallel, list(T1 = c(3.1, 4.5, 8, 12.2)))
}
