// The program: its commands, their options and the help. The only file that includes CLI11.
#include "cli/program.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <array>
#include <string_view>

#include "cli/arguments.hpp"
#include "cli/process.hpp"

namespace bicert::cli {
namespace {

struct OptionHelp {
  const char* name;
  const char* value;          ///< null for a flag
  std::string_view commands;  ///< those that take it
  const char* help;
};

// clang-format off
constexpr auto options = std::to_array<OptionHelp>({
  {"point", "FILE", "verify", "JSON with each variable by name, or with x and y; a result will do"},
  {"out", "FILE", "batch", "Where the JSON lines go (default: standard output)"},
  {"lambda", "L", "solve", "Find one zero of Phi^lambda instead of solving the bilevel problem"},
  {"lambda", "L,...", "batch", "A line for each value: one zero of Phi^lambda"},
  {"lambda", "L", "identities", "Test at this value (default: a random one for each case)"},
  {"cases", "N", "identities", "Random cases for each identity (default 100)"},
  {"pessimistic", nullptr, "solve verify batch", "The follower breaks ties against the leader"},
  {"slack", "E", "solve verify batch", "With --pessimistic: replies within E of the follower's best value count"},
  {"sweep", "NAME=A,B,C", "solve", "Solve for each value, or for NAME=FROM:TO:STEP; several give a grid"},
  {"out", "FILE", "solve", "Where the JSON lines of a sweep go"},
  {"start", "POINT", "solve", "Begin at this point file or result"},
  {"tables", "PATH", "solve verify report", "Write a table for each name: a folder of CSV files, or PATH.xlsx"},
  {"aux", "FILE", "solve verify check batch identities", "The AUX file of an MPS model (default: NAME.aux or NAME.txt)"},
  {"set", "NAME=VALUE", "solve verify batch identities", "Give a param of the model another value"},
  {"data", "FILE", "solve verify batch identities", "A CSV file, a workbook (.xlsx) or an AMPL data file; may be repeated"},
  {"model", "FILE", "check", "Reject a certificate that is not about this model"},
  {"data", "FILE", "check", "A data file of that model; may be repeated"},
  {"set", "NAME=VALUE", "check", "A value for a param of that model"},
  {"max-work", "SECONDS", "check", "Refuse a certificate estimated to take longer (default 14400)"},
  {"global", nullptr, "solve batch", "Go on until the gap is closed or the time limit is reached"},
  {"global", nullptr, "verify", "Decide whether the point is the optimum, and show a better one if not"},
  {"local", nullptr, "solve verify batch", "Prove no bound on the other points"},
  {"gap", "G", "solve verify batch", "Relative gap of global_within_gap (default 1e-6); 0 for global_minimum"},
  {"from", "CERTIFICATE", "solve", "Continue from its point and its open leaves; several are merged"},
  {"shard", "I/N", "solve", "Work on share I of N of the open leaves of --from, counted from 1"},
  {"verbose", nullptr, "solve verify report", "The long report: the enclosure, and each verdict with its evidence"},
  {"csv", nullptr, "solve verify", "Print the point, the objectives and the duals as CSV"},
  {"progress", nullptr, "solve verify", "Show the progress on standard error even if it is no terminal"},
  {"json", nullptr, "solve verify check batch identities", "Print JSON instead of text"},
  {"certificate", "FILE", "solve verify", "Write a certificate for bicert check; for a sweep, a folder of them"},
  {"certificate", "FOLDER", "batch", "Write a certificate for each line into this folder"},
  {"require", "VERDICT", "solve verify check batch", "Exit with 1 unless this verdict is proved"},
  {"method", "NAME", "solve batch", "safeguarded (default), or paper for Algorithm 4.1 as printed"},
  {"precision", "P", "solve batch", "Arithmetic of the iteration: double (default), quad or DIGITS"},
  {"digits", "N", "solve verify batch", "Correct digits wanted in the enclosure (default 30)"},
  {"tolerance", "T", "solve verify batch", "On the norm of Phi^lambda (default 1e-8); without it, --precision goes on to its own accuracy"},
  {"radius", "R", "solve verify batch", "In verify, an entry t may move by R * max(1, |t|) (default 1e-6)"},
  {"no-verify", nullptr, "solve batch", "Prove nothing: no enclosure and no verdicts"},
  {"trace", nullptr, "solve batch", "Show the residual, step and direction of each iteration"},
  {"time-limit", "SECONDS", "solve verify check batch", "For each model or certificate"},
  {"time-limit", "SECONDS", "report", "For computing the pictures of a result (default 20)"},
  {"time-limit", "SECONDS", "identities", "For all the cases"},
  {"jobs", "N", "solve verify check batch identities", "Threads (default: one for each core)"},
  {"seed", "N", "solve verify batch identities", "Of the random choices (default 0)"},
  {"resume", nullptr, "solve batch", "Complete the file of an interrupted batch or sweep"},
  {"overwrite", nullptr, "solve batch", "Replace the file of --out if it exists"},
  {"shard", "I/N", "batch", "Do part I of N, counted from 1"},
  {"rerun", "RESULTS", "batch", "Take the failed or undecided lines of that batch again"},
  {"published", "FILE", "report", "CSV with name, status, F_known and f_known, for delta*"},
  {"table", "NAME", "report", "Print only this table: 1, 2, eoc, verdicts or errors"},
  {"csv", nullptr, "report", "Print CSV instead of text"},
  {"html", "OUT", "report", "Write one self-contained page"},
});

struct Command {
  const char* name;
  const char* inputs;
  const char* inputs_help;
  int (*run)(const Arguments&);
  const char* help;
  const char* examples;
};

constexpr auto commands = std::to_array<Command>({
  {"solve", "MODEL", "A model in bicert's notation, BASBLib's or MPS+AUX, then any data files", run_solve,
   "Solve a bilevel problem, and prove what the answer is",
   "  bicert solve model.blp\n"
   "  bicert solve model.blp customers.csv --csv > solution.csv\n"
   "  bicert solve model.blp data.xlsx --sweep cap=60:90:10 --tables answer.xlsx\n"
   "  bicert solve model.blp --global --time-limit 60 --certificate proof.json\n"
   "  bicert solve model.blp --lambda 4 --precision 200 --trace\n"},
  {"verify", "MODEL", "The model that the point belongs to, then any data files", run_verify,
   "Give the verdicts on a point from anywhere",
   "  bicert verify model.blp --point point.json --global\n"},
  {"check", "CERTIFICATES", "Files that --certificate wrote", run_check,
   "Prove the claims of certificates again, without the solver",
   "  bicert check proof.json --model model.blp\n"},
  {"batch", "PATHS", "Models, or folders to search for .blp, .mod and .mps files", run_batch,
   "Solve many models, with one JSON line for each result",
   "  bicert batch models/ --lambda 0.5,1,2,4 --out results.jsonl\n"
   "  bicert batch --rerun results.jsonl --precision quad --out again.jsonl\n"},
  {"report", "FILES", "A result, a sweep or batches; a later line replaces an earlier one", run_report,
   "Print the tables of a batch, or write a page for a result or a batch",
   "  bicert report results.jsonl --published published.csv\n"
   "  bicert report result.json --html page.html\n"},
  {"identities", "MODEL", "A model, then any data files", run_identities,
   "Test the identities of Phi^lambda and its Jacobian on a model",
   "  bicert identities model.blp --cases 1000\n"},
});
// clang-format on

constexpr auto exit_help =
    "\nExit status: 2 for bad usage or input; 1 if no point was found, a certificate is rejected,\n"
    "an identity fails or a required verdict is not proved; 130 after Ctrl-C; otherwise 0, "
    "whatever the verdicts.";

void declare(CLI::App& app, const Command& command) {
  CLI::App* sub = app.add_subcommand(command.name, command.help);
  sub->footer(std::string("Examples:\n") + command.examples + exit_help);
  CLI::Option* inputs = sub->add_option(command.inputs, CLI::callback_t(), command.inputs_help);
  inputs->required(command.run != run_batch);
  inputs->expected(1, -1)->allow_extra_args();
  for (const OptionHelp& option : options) {
    if (option.commands.find(command.name) == std::string_view::npos) continue;
    const std::string name = std::string("--") + option.name;
    if (option.value == nullptr) {
      sub->add_flag(name)->description(option.help)->disable_flag_override();
    } else {
      sub->add_option(name, CLI::callback_t(), option.help)
          ->type_name(option.value)
          ->take_all()
          ->required(name == "--point");
    }
  }
}

Words words_of(const CLI::App& sub) {
  Words words;
  for (const CLI::Option* option : sub.get_options()) {
    if (option->count() == 0) continue;
    words[option->get_lnames().empty() ? "inputs" : option->get_lnames().front()] =
        option->results();
  }
  return words;
}

int run(const std::vector<std::string>& words) {
  CLI::App app("bicert solves nonlinear bilevel problems and proves what its answers are.",
               "bicert");
  app.set_version_flag("--version", std::string("bicert ") + version());
  app.require_subcommand(0, 1);
  std::string examples = "Examples:\n";
  for (const Command& command : commands) {
    declare(app, command);
    examples += command.examples;
  }
  app.footer(examples + "\nbicert COMMAND --help lists the options of a command." + exit_help);
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));  // CLI11 takes from the end
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    if (chosen.empty() && !words.empty() && !words[0].starts_with('-')) {
      throw InputError("'" + words[0] +
                       "' is no command: use solve, verify, check, batch, report or identities");
    }
    tell(std::string(error.what()) + "\nSee bicert " +
         (chosen.empty() ? "" : chosen[0]->get_name() + " ") + "--help.");
    return exit_bad_input;
  }
  for (const Command& command : commands) {
    const CLI::App* sub = app.get_subcommand(command.name);
    if (sub->parsed()) return command.run(read_arguments(command.name, words_of(*sub)));
  }
  tell("a command is needed\n" + app.help());
  return exit_bad_input;
}

}  // namespace

int run_program(const std::vector<std::string>& arguments) {
  prepare_process();
  try {
    return run(arguments);
  } catch (const std::exception& error) {
    tell(message_of(error));
  }
  return exit_bad_input;
}

}  // namespace bicert::cli
