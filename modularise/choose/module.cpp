// The body is the first instance, with a parameter in each column that varies. A parameter's sort is the least general
// one that all its arguments have: ℙ(BOOK × ℤ) and ℙ(DISC × ℤ) give ℙ(T × ℤ).
#include "modularise/choose/module.h"

#include "evt/structured/uses.h"
#include "formula/terms.h"
#include "modularise/apply/handover.h"
#include "modularise/name/parameter_names.h"
#include "modularise/name/purpose.h"

namespace evtclone {
namespace {

class ModuleBuilder {
public:
  ModuleBuilder(const Pattern& pattern, const Interface& interface, const std::string& name)
      : pattern_(pattern), interface_(interface), first_(pattern.first()), store_(first_.index->store()),
        body_(std::make_unique<Host>(store_)), values_(pattern.columns().size()) {
    body_->draft = first_.host().draft;
    body_->component = pattern.first_host().component;
    body_->is_module = true;
    body_->frame.name = store_.names.intern(name);
  }

  std::optional<Module> run() {
    name_columns();
    add_lines();
    add_declarations();
    const auto is_unfit = [&](const auto& entry) {
      return entry.second.kind == SymbolKind::operation ? pattern_.spans_projects()
                                                        : !store_.types[entry.second.type].complete;
    };
    if (std::ranges::any_of(body_->scope, is_unfit)) return std::nullopt;
    Module module{nullptr, borrowed_by(*body_)};
    body_->frame.given =
        given_for(*body_, module.borrowed, store_, pattern_.spans_projects() ? nullptr : &pattern_.first_host());
    std::vector<std::string> names;
    for (const NodeId value : values_)
      names.emplace_back(store_.op(value) == Op::identifier ? store_.names[store_[value].name] : "");
    body_->frame.comment = describe_module(pattern_, names);
    for (u32 position = 0; position < pattern_.instances().size(); ++position)
      module.handovers.push_back(handover(position));
    module.body = std::move(body_);
    return module;
  }

private:
  NameId name_at(u32 column) const { return store_[values_[column]].name; }

  /// From one type for each instance, in that instance's store.
  TypeId generalised(const std::vector<TypeId>& types) {
    std::vector<std::string> texts;
    std::array<std::vector<TypeId>, 2> parts;
    const Type model = store_.types[types[0]];
    bool is_alike = model.kind == TypeKind::power || model.kind == TypeKind::product;
    bool is_formal = false;
    for (std::size_t i = 0; i < types.size(); ++i) {
      const Host& host = pattern_.instances()[i].host();
      const Type type = host.store.types[types[i]];
      if (!type.complete) return Types::unknown;
      texts.push_back(host.store.print_type(types[i]));
      parts[0].push_back(type.left);
      parts[1].push_back(type.right);
      is_alike = is_alike && type.kind == model.kind;
      is_formal = is_formal || host.formals.contains(type.name);
    }
    if (is_alike && model.kind == TypeKind::power) return store_.types.power(generalised(parts[0]));
    if (is_alike) {
      const TypeId left = generalised(parts[0]);
      return store_.types.product(left, generalised(parts[1]));
    }
    if (!is_formal && std::ranges::count(texts, texts[0]) == std::ssize(texts)) return types[0];
    const auto [sort, is_new] = sorts_.try_emplace(texts);
    if (is_new) {
      const std::string name = first_free(std::array<std::string, 4>{"T", "U", "V", "W"}, [&](const std::string& wish) {
        return taken_.contains(wish) || body_->draft->has_symbol(wish);
      });
      sort->second = store_.names.intern(*taken_.insert(name).first);
      formal_.sorts.push_back(sort->second);
      sort_arguments_[sort->second] = types;
      add_formal({sort->second, SymbolKind::set, store_.types.power(store_.types.given(sort->second))});
    }
    return store_.types.given(sort->second);
  }

  template <class TypeOf> TypeId generalised_over(TypeOf type_of) {
    std::vector<TypeId> types;
    for (const Instance& instance : pattern_.instances()) types.push_back(type_of(instance));
    return generalised(types);
  }

  void add_formal(const Symbol& symbol) {
    body_->scope[symbol.name] = symbol;
    body_->formals.insert(symbol.name);
  }

  void name_columns() {
    for (u32 column = 0; column < values_.size(); ++column) {
      const Binding binding = interface_.bindings[column];
      values_[column] = binding == Binding::user ? store_.identifier(body_->frame.name) : first_.symbol(column).value;
      if (binding == Binding::argument || binding == Binding::sort) continue;
      add_names_in(store_, values_[column], taken_);
      for (const Identifier name : free_identifiers(store_, values_[column])) {
        if (pattern_.columns()[column].kind > SymbolKind::variable &&
            pattern_.columns()[column].kind != SymbolKind::operation)
          continue;
        body_->scope.insert(*first_.host().scope.find(name.name));
        if (binding == Binding::word) body_->reworded.insert(name.name);
      }
    }
    for (const UnitClause clause : first_.clauses) {
      NameSet names;
      add_names_in(store_, first_.index->clauses[clause].formula, names);
      for (const Identifier name : free_identifiers(store_, first_.index->clauses[clause].formula))
        names.erase(std::string(store_.names[name.name]));
      taken_.merge(names);
    }
    for (const auto& [column, text] : name_parameters(pattern_, interface_, taken_)) {
      const NameId name = store_.names.intern(text);
      const SymbolKind kind = pattern_.columns()[column].kind;
      values_[column] = store_.identifier(name);
      argument_columns_[{kind, name}] = column;
      if (has_sort(kind))
        add_formal({name, kind, generalised_over([&, at = column](const Instance& one) {
                      return one.index->sort_of(one.symbols[at]);
                    })});
    }
    for (u32 column = 0; column < values_.size(); ++column) {
      if (interface_.bindings[column] == Binding::argument)
        values_[column] = values_[pattern_.columns()[column].leader];
      if (interface_.bindings[column] != Binding::sort) continue;
      const TypeId type = generalised_over([&](const Instance& instance) { return type_at(instance, column); });
      values_[column] = type_expression(store_, type);
      for (const Identifier name : free_identifiers(store_, values_[column]))
        body_->scope.try_emplace(name.name,
                                 Symbol{name.name, SymbolKind::set, store_.types.power(store_.types.given(name.name))});
    }
  }

  EventId event_at(u32 column) {
    const auto [entry, is_new] = events_.try_emplace(column, id_at<EventId>(body_->events.size()));
    if (!is_new) return entry->second;
    HostEvent& event = body_->events.emplace_back(HostEvent{{name_at(column)}});
    if (interface_.bindings[column] == Binding::user) return entry->second;
    const auto in_host = [&](const Instance& instance) -> const HostEvent& {
      return instance.host().events[instance.symbol(column).event];
    };
    const std::optional<Status> status = in_host(first_).block.status;
    event.needs_status = status.value_or(Status::ordinary) != Status::ordinary &&
                         std::ranges::all_of(pattern_.instances(),
                                             [&](const Instance& one) { return in_host(one).block.status == status; });
    if (event.needs_status) event.block.status = status;
    event.block.extended =
        std::ranges::all_of(pattern_.instances(), [&](const Instance& one) { return in_host(one).extends_whole(); });
    return entry->second;
  }

  void add_lines() {
    for (u32 row = 0; row < pattern_.rows(); ++row) {
      const std::optional<u32> event_column = pattern_.event_of(row);
      const EventId event = event_column ? event_at(*event_column) : none<EventId>;
      std::map<NameId, NodeId> images;
      for (const u32 column : pattern_.columns_of(row).subspan(event_column ? 1 : 0)) {
        const IndexedSymbol& symbol = first_.symbol(column);
        if (symbol.is_hole || name_at(column) != symbol.name) images[symbol.name] = values_[column];
        if (symbol.kind != SymbolKind::parameter || !body_->events[event].parameters.insert(name_at(column)).second)
          continue;
        EventBody& binder = body_->events[event].block.body;
        (symbol.is_witnessed ? binder.witnessed : binder.parameters).push_back(name_at(column));
        if (symbol.is_witnessed) body_->events[event].witnessed.insert(name_at(column));
      }
      const NodeId formula =
          substitute(store_, first_.index->clauses[first_.clauses[row]].formula, [&](Identifier name) {
            if (!images.contains(name.name)) return none<NodeId>;
            return name.form == Form::primed ? store_.identifier(store_[images.at(name.name)].name, name.form)
                                             : images.at(name.name);
          });
      Line& line = body_->lines[body_->add_line({first_.line(row).clause.role, formula}, event)];
      for (const Instance& instance : pattern_.instances()) {
        line.sources.push_back({&instance.host(), instance.index->clauses[instance.clauses[row]].line});
        line.is_fixed = line.is_fixed || instance.line(row).is_quoted || !formal_.sorts.empty();
      }
    }
  }

  /// `x : ℕ` where the first instance says so, and otherwise its sort.
  NodeId set_of(u32 column) {
    const NameId name = name_at(column);
    for (const u32 row : pattern_.columns()[column].rows) {
      Line& line = body_->lines[id_at<ClauseId>(row)];
      if (!interface_.is_declared[column] || first_.line(row).state != Line::State::in_declaration ||
          store_[store_.child(line.clause.formula, 0)].name != name)
        continue;
      line.state = Line::State::in_declaration;
      line.is_fixed = line.is_fixed || interface_.bindings[column] == Binding::argument;
      return store_.child(line.clause.formula, 1);
    }
    return type_expression(store_, body_->scope.at(name).type);
  }

  void add_declarations() {
    for (u32 column = 0; column < values_.size(); ++column) {
      const Column& known = pattern_.columns()[column];
      const bool is_formal = interface_.bindings[column] == Binding::argument;
      if (known.leader != column || (!is_formal && !interface_.is_declared[column])) continue;
      BasicSpec& spec = is_formal ? formal_ : body_->own;
      if (known.kind == SymbolKind::set) spec.sorts.push_back(name_at(column));
      if (known.kind == SymbolKind::event) spec.events.push_back({name_at(column)});
      if (known.kind == SymbolKind::parameter) spec.parameters.push_back({name_at(column)});
      if (has_sort(known.kind) && store_.types[body_->scope.at(name_at(column)).type].complete)
        (known.kind == SymbolKind::constant ? spec.constants : spec.variables)
            .push_back({name_at(column), set_of(column), 0, is_formal && interface_.is_declared[column]});
    }
    std::ranges::stable_partition(formal_.variables, &Declaration::is_new);
    formal_.words = interface_.words;
    if (!formal_.empty()) body_->frame.formal = basic_spec(formal_);
  }

  Handover handover(u32 position) const {
    const Instance& instance = pattern_.instances()[position];
    Store& store = instance.index->store();
    Use use{.module = store.names.intern(body_->name()), .words = interface_.changes[position]};
    for (const Formal& formal : formals_of(store_, formal_))
      use.arguments.push_back(formal.kind == SymbolKind::set
                                  ? type_expression(store, sort_arguments_.at(formal.name)[position])
                                  : instance.symbol(argument_columns_.at({formal.kind, formal.name})).value);
    Handover result = handover_of(pattern_, instance, *body_, to_vector(body_->lines.ids()), std::move(use));
    for (u32 column = 0; column < values_.size(); ++column)
      if (interface_.is_declared[column]) result.declared.push_back(instance.symbol(column).name);
    return result;
  }

  const Pattern& pattern_;
  const Interface& interface_;
  const Instance& first_;
  Store& store_;
  std::unique_ptr<Host> body_;
  std::vector<NodeId> values_; ///< what the module has in each column
  NameSet taken_;
  BasicSpec formal_;
  std::map<std::vector<std::string>, NameId> sorts_; ///< the formal ones, by what they stand for
  std::map<NameId, std::vector<TypeId>> sort_arguments_;
  std::map<std::pair<SymbolKind, NameId>, u32> argument_columns_;
  std::map<u32, EventId> events_; ///< by column
};

} // namespace

std::optional<Module> module_of(const Pattern& pattern, const Interface& interface, const std::string& name) {
  return ModuleBuilder(pattern, interface, name).run();
}

} // namespace evtclone
