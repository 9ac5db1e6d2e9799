#include "report/html.hpp"

#include <fmt/core.h>

#include "bicert/bicert.hpp"
#include "report/table.hpp"

namespace bicert::report {
namespace {

constexpr std::string_view style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 66rem;
       margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; margin: 0 } h2 { font-size: 1.1rem; margin: 1.5rem 0 .4rem }
.lead { font-size: 1.1rem; margin: .1rem 0 .7rem } .statement { margin: .25rem 0 }
.note, small, footer { color: #566070; font-size: .85rem } footer { margin-top: 2rem }
.note { margin: .2rem 0 } .note span { margin-right: .8rem; white-space: nowrap }
.wide, pre { overflow-x: auto } pre { background: #f4f6f8; padding: .8rem }
table { border-collapse: collapse } th { border-bottom: 2px solid #c5ccd6 }
th, td { text-align: left; vertical-align: top; padding: .2rem .6rem }
td { border-bottom: 1px solid #e6e9ee; min-width: 3rem; max-width: 44rem }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
.badge { border-radius: .3rem; padding: .05rem .45rem; font-weight: 600; white-space: nowrap }
.proved { background: #d9f2e3; color: #0b5a2d } .refuted { background: #fde1dc; color: #8f1d0b }
.undecided { background: #fdf1cf; color: #6b4e00 }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
          gap: .8rem 2rem; margin-top: 1.2rem }
figure { margin: 0 } figcaption { font-weight: 600 } svg { width: 100% }
svg text { font-size: 12px; fill: #566070 } .grid { stroke: #e6e9ee }
.answer { font-size: 1.25rem; margin: .4rem 0 .8rem; padding: .5rem .8rem; border-radius: .4rem }
.figures { display: flex; flex-wrap: wrap; gap: .4rem 2rem; margin: 0 0 .8rem }
dt { color: #566070; font-size: .85rem } dd { margin: 0; font-size: 1.25rem; font-weight: 600 }
details { border-top: 1px solid #e6e9ee; padding: .5rem 0 } details:first-of-type { margin-top: 1.2rem }
summary { font-weight: 600; cursor: pointer }
.swatch { display: inline-block; width: .9rem; height: .9rem; vertical-align: -.1rem; border: 1px solid #c5ccd6 }
@media (max-width: 30rem) { svg text { font-size: 14.5px } }
.dashed { stroke-dasharray: 5 6 }
.curve { fill: none; stroke-width: 2; stroke-linecap: round }
)";

}  // namespace

std::string page(const std::string& title, const std::string& body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}<footer>Written by bicert {3}.</footer></body></html>
)",
                     escape_html(title), style, body, version());
}

std::string paragraph(const char* kind, const std::string& text) {
  return text.empty() ? "" : fmt::format("<p class=\"{}\">{}</p>\n", kind, escape_html(text));
}

std::string badge(Status status, const std::string& label) {
  return fmt::format(R"(<span class="badge {}">{}</span>)", name_of(status), label);
}

std::string folded(const std::string& title, const std::string& body) {
  if (body.empty()) return "";
  return fmt::format("<details><summary>{}</summary>\n{}</details>\n", escape_html(title), body);
}

std::string side_by_side(const std::string& figures) {
  return figures.empty() ? "" : "<div class=\"charts\">\n" + figures + "</div>\n";
}

}  // namespace bicert::report
