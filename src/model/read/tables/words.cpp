#include "model/read/tables/words.hpp"

#include <array>
#include <string>

#include "model/read/schema.hpp"

namespace bicert::model::notation {
namespace {

struct Vocabulary {
  Label label;
  std::string_view words;
};

constexpr auto vocabularies = std::to_array<Vocabulary>(
    {{{Statistic::sum, true},
      " total totals grandtotal subtotal totalresult sum summe gesamt gesamtsumme gesamtergebnis "
      "insgesamt zwischensumme totale totalgénéral totalgeneral totalgeral totaal eindtotaal somme "
      "suma soma summa σ итого 合计 总计 合計 "},
     {{Statistic::mean, true},
      " average averages avg mean mittelwert durchschnitt moyenne promedio gemiddelde "},
     {{Statistic::sum, false}, " all overall result ergebnis "},
     {{Statistic::mean, false}, " media média ø "},
     {{Statistic::least, false}, " min minimum "},
     {{Statistic::most, false}, " max maximum "},
     {{Statistic::median, false}, " median "},
     {{Statistic::count, false}, " count anzahl "},
     {{Statistic::spread, false}, " std stdev stddev sd standarddeviation variance "}});

/// The list begins and ends with a space.
bool is_listed(std::string_view list, std::string_view heading) {
  std::string key = heading_key(heading);
  std::erase_if(key, [](char c) { return c == ':' || c == '.'; });
  return !key.empty() && list.find(join({" ", key, " "})) != list.npos;
}

}  // namespace

bool means_value(std::string_view heading) {
  return is_listed(" value values val wert werte valeur valor valore waarde ", heading);
}

bool means_origin(std::string_view heading) {
  return is_listed(" from von source src origin tail start ", heading);
}

bool means_destination(std::string_view heading) {
  return is_listed(" to nach target dst dest destination head end ", heading);
}

bool means_subscript(std::string_view heading) {
  return means_origin(heading) || means_destination(heading) ||
         is_listed(
             " id ids name names key keys label index idx code member members item items "
             "element row sample no nr i j ",
             heading);
}

bool is_markup(std::string_view first_cell) {
  return (first_cell.size() <= 5 && same_word(first_cell.substr(0, 4), "sep=")) ||
         first_cell.starts_with("```");
}

Label label_of(std::string_view text) {
  constexpr std::size_t longest_label = 100;
  if (text.size() > longest_label || text.find_first_not_of("0123456789+-.,") == text.npos)
    return {};
  std::string key = heading_key(text);
  std::erase_if(key, [](char c) { return c == ':' || c == '.'; });
  if (key.empty()) return {};
  key = join({" ", key, " "});
  for (const auto& [label, words] : vocabularies) {
    if (words.find(key) != words.npos) return label;
  }
  if (text.find(' ') == text.npos) return {};
  for (const auto& [label, words] : std::span(vocabularies).first(2)) {
    if (is_listed(words, text.substr(0, text.find(' '))) ||
        is_listed(words, text.substr(text.rfind(' ')))) {
      return {label.statistic, false};
    }
  }
  return {};
}

}  // namespace bicert::model::notation
