"""The manual as a website. The Markdown pages hold no Sphinx markup; this adds it to copies of them."""
