\name{pmscore-package}
\alias{pmscore-package}
\alias{pmscore}
\alias{pmscoreAvailable}
\title{Exact reliability of phased missions}
\description{
A phased mission runs through phases in order, each with its own structure. \code{vignette("pmscore")}
takes one from start to end. Build one with \code{\link{createMission}}; then see \code{\link{missionReliability}},
\code{\link{computeMissionSurvivalSignature}}, \code{\link{missionImportance}},
\code{\link{missionRisks}}, \code{\link{allocateMission}}, \code{\link{missionUncertainty}},
\code{\link{missionOutcomes}}, \code{\link{missionReport}}, \code{\link{inferMission}} and \code{\link{crosscheckMission}}.
}
\usage{
pmscoreAvailable()
}
\details{
Every result comes from the \command{pmscore} program, at full precision. Its errors and warnings
become R's. The program is looked for in this order:
\enumerate{
\item the Python named by \code{options(pmscore.python = )}, or else by the environment variable
  \env{PMSCORE_PYTHON};
\item the Python that ran \command{pmsbridge install};
\item \command{pmscore} on the \env{PATH}.
}
}
\value{\code{pmscoreAvailable} tells whether that search finds anything.}
\references{Huang, Aslett and Coolen, arXiv:1807.09616.}
\examples{
pmscoreAvailable()
}
