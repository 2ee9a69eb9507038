"""Timing a screen's redraw, inside the browser."""

# Streamlit ends each run with a message whose last two bytes are 0x30 and its outcome. The outcome
# is 0 for a whole screen, which tells it from the Overview's checks for news.
WATCH = """
window.redraw = () => new Promise(done => {
    const app = document.querySelector('[data-testid="stApp"]');
    if (app.dataset.testScriptState !== 'notRunning')  // the key would be ignored
        return setTimeout(() => redraw().then(done), 50);
    const start = performance.now();
    window.onRunEnd = () => {
        window.onRunEnd = null;
        const painted = () => app.dataset.testScriptState === 'notRunning'
            ? requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1e3)))
            : setTimeout(painted, 1);
        setTimeout(painted);
    };
    for (const type of ['keydown', 'keyup'])
        document.dispatchEvent(new KeyboardEvent(type, {key: 'r', keyCode: 82, bubbles: true}));
});
window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        this.addEventListener('message', ({data}) => {
            const bytes = new Uint8Array(data);
            if (bytes.length < 200 && bytes.at(-2) === 0x30 && bytes.at(-1) === 0)
                window.onRunEnd?.();
        });
    }
};
"""


def watched(page):
    """Gives a page redraw(): the seconds from Streamlit's key for a rerun until it is painted."""
    page.add_init_script(WATCH)
    return page
