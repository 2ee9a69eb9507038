"""The script that Streamlit runs. It stays alone here, since its folder goes first on sys.path
and a folder named pages beside it would let a deep link skip it."""

from trialapp.web import shell

shell.run()
