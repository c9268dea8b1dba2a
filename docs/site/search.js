// A browser lets no page that was opened from a folder read the search index, so the box would do nothing.
if (location.protocol === "file:") document.querySelector("[role=search]")?.remove();
