"""The files that people bring and take: text, design tables, workbooks and MAT-files."""
