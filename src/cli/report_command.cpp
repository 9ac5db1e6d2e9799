// report: a batch, a sweep or one result again, as text, CSV, tables or a page.
#include <fmt/core.h>

#include <cmath>

#include "api/data_source.hpp"
#include "api/internal.hpp"
#include "cli/commands.hpp"
#include "cli/output_file.hpp"
#include "cli/results_file.hpp"
#include "cli/table_output.hpp"
#include "report/page.hpp"
#include "report/sweep_page.hpp"

namespace bicert::cli {
namespace {

/// For the pictures of one result, unless --time-limit says otherwise.
constexpr double picture_seconds = 20;

std::string tables_as_text(const std::vector<report::Table>& tables, const Arguments& arguments) {
  std::string text;
  for (const report::Table& table : tables) {
    if (!arguments.table.empty() && table.key != arguments.table) continue;
    text += (text.empty() ? "" : "\n") + (arguments.csv ? to_csv(table) : to_text(table));
  }
  return text;
}

/// A later line for the same values replaces an earlier one.
int report_sweep(std::vector<Result> lines, const Arguments& arguments,
                 const std::vector<std::filesystem::path>& inputs) {
  const std::vector<Result> sweep = report::in_grid_order(std::move(lines));
  if (!arguments.tables.empty()) write_tables(arguments.tables, to_tables(sweep), inputs);
  if (!arguments.html.empty()) {
    check_output(arguments.html, inputs);
    write_whole_file(arguments.html, report::sweep_page(sweep));
  }
  if (arguments.csv) {
    print(to_csv(sweep_table(sweep)));
  } else if (arguments.html.empty() && arguments.tables.empty()) {
    print(report::sweep_text(sweep, arguments.verbose));
  }
  return exit_success;
}

}  // namespace

int run_report(const Arguments& arguments) {
  std::vector<std::filesystem::path> inputs = arguments.inputs;
  inputs.push_back(arguments.published);
  report::Published published;
  if (!arguments.published.empty()) {
    published = report::read_published(read_file(arguments.published), arguments.published);
  }
  report::Batch batch;
  Result first;
  std::vector<Result> sweep;
  std::size_t count = 0;
  for (const auto& file : arguments.inputs) {
    read_results(file, [&](Result result) {
      if (count++ == 0) first = result;
      if (result.sweep != first.sweep || (!first.sweep.empty() && result.name != first.name)) {
        throw InputError(file.string() + " mixes a sweep with other results; report them apart");
      }
      result.sweep.empty() ? batch.add(std::move(result)) : sweep.push_back(std::move(result));
    });
  }
  if (count == 0) throw InputError(arguments.inputs.front().string() + " holds no result");
  inputs.emplace_back(first.file);
  for (const DataFile& file : first.data) inputs.push_back(source_of(file));

  if (!sweep.empty()) return report_sweep(std::move(sweep), arguments, inputs);
  if (!arguments.tables.empty()) {
    if (count > 1) throw InputError("--tables takes one result or a sweep, and not a batch");
    write_tables(arguments.tables, to_tables(first), inputs);
    if (arguments.html.empty()) return exit_success;
  }

  // A batch of one line is still a batch, if its name or an option says so.
  const bool single = count == 1 && published.empty() && !arguments.csv && arguments.table.empty();
  if (arguments.html.empty()) {
    const bool as_result = single && arguments.inputs.front().extension() != ".jsonl";
    print(as_result ? to_text(first, arguments.verbose)
                    : tables_as_text(tables(batch, published), arguments));
    return exit_success;
  }
  check_output(arguments.html, inputs);
  const double limit = arguments.options.time_limit;
  write_whole_file(arguments.html,
                   single
                       ? report::result_page(first, std::isinf(limit) ? picture_seconds : limit)
                       : report::batch_page(arguments.inputs.front().filename(), batch, published));
  if (arguments.csv) print(tables_as_text(tables(batch, published), arguments));
  return exit_success;
}

}  // namespace bicert::cli
