<template>
  <caveviz-stage
    :key="heading.path"
    v-model:part="tab.mine"
    :mine="mine"
    :layout="layout"
    :run="run"
    :compared="compared ?? []"
    :editable="true"
    :sketching="tab.panel === 'phases'"
    @change="act('stage.change', $event)"
  />
</template>
