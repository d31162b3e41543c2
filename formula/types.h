// Rodin's types, which are the sorts of EVT. Equal types have equal handles.
#pragma once

#include "formula/names.h"

#include <functional>
#include <string>
#include <tsl/robin_map.h>

namespace evtclone {

enum class TypeId : u32 {};

enum class TypeKind : u8 {
  unknown, ///< what inference could not settle; printed `?`
  integer,
  boolean,
  given,    ///< a carrier set, or a theory's type
  variable, ///< a type parameter of a theory operator
  power,    ///< ℙ(left)
  product,  ///< left × right
  applied,  ///< the datatype `left` with one more argument `right`
};

struct Type {
  TypeKind kind = TypeKind::unknown;
  NameId name = none<NameId>;
  TypeId left = none<TypeId>;
  TypeId right = none<TypeId>;
  bool complete = true; ///< no part is unknown
};

class Types {
public:
  static constexpr TypeId unknown{0};
  static constexpr TypeId integer{1};
  static constexpr TypeId boolean{2};

  TypeId given(NameId name) { return intern({.kind = TypeKind::given, .name = name}); }
  TypeId variable(NameId name) { return intern({.kind = TypeKind::variable, .name = name}); }
  TypeId power(TypeId element) { return intern({.kind = TypeKind::power, .left = element}); }
  TypeId product(TypeId left, TypeId right) {
    return intern({.kind = TypeKind::product, .left = left, .right = right});
  }
  TypeId applied(TypeId datatype, TypeId argument) {
    return intern({.kind = TypeKind::applied, .left = datatype, .right = argument});
  }
  TypeId intern(Type type);

  Type operator[](TypeId type) const { return types_[type]; }

  /// The type with each given type replaced by `image` of its name, unless that is `none`.
  TypeId substitute(TypeId type, const std::function<TypeId(NameId)>& image);
  /// Calls `visit` with the name of each carrier set, theory type and type parameter in the type.
  void for_each_name(TypeId type, const std::function<void(NameId)>& visit) const;

private:
  IdVector<TypeId, Type> types_{{.complete = false}, {.kind = TypeKind::integer}, {.kind = TypeKind::boolean}};
  tsl::robin_map<u64, TypeId> index_;
};

/// The type as Rodin spells it: `ℙ(S×BOOL)`.
std::string print_type(const Types& types, const Names& names, TypeId type);

} // namespace evtclone
