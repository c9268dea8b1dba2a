"""Files that the pages link to outside docs/ are copied into the site, so that one link serves both."""

import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

OUTWARD = re.compile(r"\]\(\.\./([^)#]+)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = Path(config.docs_dir).parent
    linked = {name for page in files.documentation_pages() for name in OUTWARD.findall(page.content_string)}
    for name in sorted(linked):
        if (root / name).is_file():  # MkDocs reports the others as broken links
            files.append(File(name, str(root), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return OUTWARD.sub(r"](\1", markdown)
