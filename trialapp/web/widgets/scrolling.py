"""Parts of a page that are drawn only once the reader has scrolled to them."""

from collections.abc import Callable, Mapping

import streamlit as st

from trialapp.web.widgets import text

# It holds a place, under its heading, for each part that is not drawn, and reports those in view.
_WATCH = """
export default function ({data, parentElement, setStateValue}) {
  const places = data.headings.map(heading => {
    const place = document.createElement('div');
    place.className = 'ta-later';
    place.textContent = heading;
    return place;
  });
  parentElement.querySelector('.ta-places').replaceChildren(...places);
  const watcher = new IntersectionObserver(changes => {
    const near = changes.filter(one => one.isIntersecting).map(one => places.indexOf(one.target));
    if (near.length) setStateValue('reached', data.drawn + Math.max(...near) + 1);
  }, {root: parentElement.closest('[data-testid="stMain"]'), rootMargin: '150px'});
  places.forEach(place => watcher.observe(place));
  return () => watcher.disconnect();
}
"""
_places = st.components.v2.component(
    "places", html='<div class="ta-places"></div>', js=_WATCH, isolate_styles=False
)


def as_reached(parts: Mapping[str, Callable[[], None]], key: str) -> None:
    """Draw, each under its heading, the parts down to the last that has been in view."""
    reached = st.session_state.get(key, {}).get("reached")
    drawn, headings = reached if isinstance(reached, int) else 0, list(parts)
    with st.container():
        for heading in headings[:drawn]:
            text.heading(heading)
            parts[heading]()
    # For a list, Streamlit would load pandas to see whether it is a table.
    data = {"drawn": drawn, "headings": tuple(headings[drawn:])}
    _places(key=key, data=data, on_reached_change=_nothing)


def _nothing() -> None:
    """Streamlit keeps only the values that have a callback."""
