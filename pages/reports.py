"""Reports for the committee's files, the independent check, and the export."""

import streamlit as st

from trialapp.web import context
from trialapp.web.screens import exports, reports
from trialapp.web.widgets import text

trial = context.trial()
text.title("Reports", trial.name)
report, as_of = reports.choose(trial)

text.heading("The report")
text.paragraph(
    f"{report.subtitle} It opens with a summary for the committee. The design, the decisions, "
    "charts, departures from the plan and a methods paragraph follow."
)
if report.closed:
    text.warning(f"{report.mark} Every page says so.")
else:
    text.caption(
        "This is an open report: it leaves out the outcomes of running arms, and control data "
        "entered since the last decision."
    )
reports.documents(report, as_of)

text.heading("For a second statistician")
if any(arm.analyses for arm in report.state.arms.values()):
    reports.checks(trial, report, as_of)
else:
    text.paragraph("Once an arm is decided, an R script that recomputes the decisions is here.")
text.paragraph("The report prints this fingerprint, which the Audit screen can check later:")
st.code(report.state.fingerprint, language=None, wrap_lines=True)

exports.export_panel(trial)
